#include "watcher.h"

#include <atomic>
#include <csignal>

#include "surebound/output.h"

namespace surebound::cli {
namespace {

constexpr std::chrono::milliseconds kTick(25);
/// How long cancelled work may take to unwind.
constexpr std::chrono::milliseconds kGrace(600);

std::atomic<int> received_signal = 0;

}  // namespace

Watcher::Watcher(Terminal& terminal) : terminal_(terminal) {
  // Both then come back as errors of `write`, and the unwinding removes what is unfinished.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const auto remember = [](int signal) { received_signal = signal; };
  std::signal(SIGINT, remember);
  std::signal(SIGTERM, remember);
  if (std::signal(SIGHUP, remember) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
  thread_ = std::thread(&Watcher::run, this);
}

Watcher::~Watcher() {
  {
    const std::lock_guard lock(mutex_);
    finished_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Watcher::watch(Database* database) {
  const std::lock_guard lock(mutex_);
  database_ = database;
}

void Watcher::check() {
  if (received_signal != 0) throw Error(ErrorCode::Cancelled, "interrupted");
}

void Watcher::obey() {
  if (received_signal != 0) die_by(received_signal);
}

void Watcher::run() {
  auto last_calm = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, kTick, [this] { return finished_; })) {
    if (received_signal == 0) {
      last_calm = std::chrono::steady_clock::now();
      terminal_.tick();
    } else if (std::chrono::steady_clock::now() - last_calm > kGrace) {
      discard_unfinished_files();
      obey();
    } else if (database_ != nullptr) {
      // Again at each tick, since a call that starts later would not know.
      database_->cancel();
    }
  }
}

void die_by(int signal) {
  std::signal(signal, SIG_DFL);
  std::raise(signal);
  std::_Exit(128 + signal);
}

}  // namespace surebound::cli
