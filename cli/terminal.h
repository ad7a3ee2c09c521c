// Standard output and standard error: results on one; notes, errors and the progress line on the other.
#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

namespace surebound::cli {

/// Whoever read standard output has stopped, as `head` does.
struct ClosedPipe {};

struct Screen {
  bool is_terminal = false;
  /// False under NO_COLOR.
  bool color = false;
  /// Zero unless it is a terminal.
  std::size_t width = 0;
};

Screen screen_of(int descriptor);

/// Safe from any thread.
class Terminal {
 public:
  void print(std::string_view text);
  void note(const std::string& text) { say("note", "36", text); }
  void error(const std::string& text) { say("error", "1;31", text); }

  /// What a long step is doing; empty when it ends.
  void set_progress(const std::string& text);
  /// Draws the progress line, on a terminal, once the work has taken long enough to need one.
  void tick();

 private:
  void say(std::string_view label, std::string_view color, const std::string& text);
  void erase_progress();

  std::mutex mutex_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::string progress_;
  std::string drawn_;
};

}  // namespace surebound::cli
