// What long work shares with its caller: the cancel flag, notes and progress.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace surebound {

class Control {
 public:
  using Listener = std::function<void(const std::string&)>;

  explicit Control(Listener on_note = {}, Listener on_progress = {});

  /// Safe from any thread. Running statements are interrupted, and `check` throws until `resume`.
  void cancel();
  void resume() { cancelled_ = false; }
  bool cancelled() const { return cancelled_; }
  void check() const;

  /// Has `cancel` call `interrupt` until `forget(owner)`.
  void watch(const void* owner, std::function<void()> interrupt);
  void forget(const void* owner);

  /// Passes on each distinct note once, until `forget_notes`.
  void note(const std::string& text);
  /// Those passed on since then.
  std::vector<std::string> notes();
  void forget_notes();
  void progress(const std::string& text) const;

 private:
  Listener on_note_;
  Listener on_progress_;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::map<const void*, std::function<void()>> interrupts_;
  std::set<std::string> noted_;
};

/// Shows a step as the current progress for its lifetime.
class ProgressStep {
 public:
  ProgressStep(const Control& control, const std::string& text) : control_(control) { control_.progress(text); }
  ProgressStep(const ProgressStep&) = delete;
  ProgressStep& operator=(const ProgressStep&) = delete;
  ~ProgressStep() { control_.progress({}); }

 private:
  const Control& control_;
};

}  // namespace surebound
