#include "terminal.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "surebound/error.h"
#include "surebound/message.h"

namespace surebound::cli {
namespace {

constexpr std::chrono::milliseconds kQuietStart(400);

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

// A connection URL given in the wrong place comes back in the message about it.
std::string without_passwords(std::string text) {
  for (std::size_t at = text.find("://"); at != std::string::npos; at = text.find("://", at + 1)) {
    const std::size_t colon = text.find(':', at + 1);
    const std::size_t host = text.rfind('@', text.find_first_of(" \n", at));
    if (host != std::string::npos && colon < host) text.replace(colon + 1, host - colon - 1, "***");
  }
  for (const std::string_view name : {"password=", "token="}) {
    for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at)) {
      at += name.size();
      text.replace(at, text.find_first_of("&; \"\n", at) - at, "***");
    }
  }
  return text;
}

}  // namespace

Screen screen_of(int descriptor) {
  if (isatty(descriptor) == 0) return {};
  const char* no_color = std::getenv("NO_COLOR");
  const char* kind = std::getenv("TERM");
  const bool dumb = kind != nullptr && std::string_view(kind) == "dumb";
  winsize size{};
  ioctl(descriptor, TIOCGWINSZ, &size);
  return {true, !dumb && (no_color == nullptr || *no_color == 0), size.ws_col};
}

void Terminal::print(std::string_view text) {
  static const bool shares_screen = screen_of(STDOUT_FILENO).is_terminal;
  if (shares_screen) set_progress({});
  if (write_all(STDOUT_FILENO, text)) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw Error(ErrorCode::Engine, std::string("cannot write the output: ") + std::strerror(errno));
}

void Terminal::say(std::string_view label, std::string_view color, const std::string& text) {
  std::string line = std::string(label) + ":";
  if (screen_of(STDERR_FILENO).color) line = "\x1b[" + std::string(color) + "m" + line + "\x1b[0m";
  line += " ";
  // An engine's message may quote a cell as it is.
  const std::string safe = without_passwords(text);
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = safe.find('\n', start);
    line += printable(safe.substr(start, end - start)) + "\n";
  }
  const std::lock_guard lock(mutex_);
  erase_progress();
  write_all(STDERR_FILENO, line);
}

void Terminal::set_progress(const std::string& text) {
  const std::lock_guard lock(mutex_);
  progress_ = text;
  if (text.empty()) erase_progress();
}

void Terminal::erase_progress() {
  if (!drawn_.empty()) write_all(STDERR_FILENO, "\r" + std::string(display_width(drawn_), ' ') + "\r");
  drawn_.clear();
}

void Terminal::tick() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  const auto elapsed = std::chrono::steady_clock::now() - start_;
  if (!lock || progress_.empty() || elapsed < kQuietStart) return;
  const Screen screen = screen_of(STDERR_FILENO);
  if (!screen.is_terminal) return;
  std::string line = "[" + std::to_string(elapsed / std::chrono::seconds(1)) + " s] " + printable(progress_);
  // A line that wrapped could not be erased.
  while (screen.width > 1 && display_width(line) >= screen.width)
    line.erase(std::min(line.rfind(' '), line.size() - 1));
  if (line == drawn_) return;
  erase_progress();
  write_all(STDERR_FILENO, drawn_ = line);
}

}  // namespace surebound::cli
