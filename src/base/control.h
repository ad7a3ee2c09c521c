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
  /// Shows `text` as what is being done, or nothing if it is empty. Returns what it replaces.
  std::string progress(const std::string& text) const;

 private:
  Listener on_note_;
  Listener on_progress_;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::map<const void*, std::function<void()>> interrupts_;
  std::set<std::string> noted_;
  mutable std::mutex progress_mutex_;
  mutable std::string progress_;
};

/// Shows a step as the current progress for its lifetime, and then the step around it again.
class ProgressStep {
 public:
  ProgressStep(const Control& control, const std::string& text) : control_(control), outer_(control.progress(text)) {}
  ProgressStep(const ProgressStep&) = delete;
  ProgressStep& operator=(const ProgressStep&) = delete;
  ~ProgressStep() { control_.progress(outer_); }

 private:
  const Control& control_;
  std::string outer_;
};

}  // namespace surebound
