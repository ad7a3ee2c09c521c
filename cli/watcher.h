// A thread beside the work, which draws the progress line and answers Ctrl-C.
#pragma once

#include <condition_variable>
#include <thread>

#include "surebound/database.h"
#include "terminal.h"

namespace surebound::cli {

class Watcher {
 public:
  explicit Watcher(Terminal& terminal);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher();

  /// The database to cancel, or null.
  void watch(Database* database);
  /// Throws if a signal has asked the command to stop.
  static void check();
  /// If one has, ends the process by that signal, which tells a calling shell to stop too.
  static void obey();

 private:
  void run();

  Terminal& terminal_;
  std::mutex mutex_;
  std::condition_variable wake_;
  Database* database_ = nullptr;
  bool finished_ = false;
  std::thread thread_;
};

/// Ends the process as the signal would have.
[[noreturn]] void die_by(int signal);

}  // namespace surebound::cli
