#include "engine/file_state.h"

#include <sys/stat.h>

#include <chrono>
#include <filesystem>
#include <thread>

#include "base/text.h"
#include "load/glob.h"

namespace surebound {

std::string file_state(const std::string& path) {
  using std::chrono::system_clock;
  // File times move in ticks of up to 10 ms. Once a tick has passed, a further change is sure to move them.
  constexpr std::chrono::milliseconds kTick(11);
  std::string state;
  for (const std::string& file : files_of(path)) {
    struct stat status{};
    if (stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) {
      state += concat(file, " stream\n");
      continue;
    }
    // Unlike the time of modification, the time of change cannot be set back.
    const std::chrono::nanoseconds changed =
        std::chrono::seconds(status.st_ctim.tv_sec) + std::chrono::nanoseconds(status.st_ctim.tv_nsec);
    const auto age = system_clock::now().time_since_epoch() - changed;
    if (age >= std::chrono::nanoseconds(0) && age < kTick) std::this_thread::sleep_for(kTick - age);
    state += concat(std::filesystem::absolute(file).lexically_normal().string(), " ", status.st_size, " ",
                    status.st_ino, " ", status.st_mtim.tv_sec, ".", status.st_mtim.tv_nsec, " ", changed.count(), "\n");
  }
  return state;
}

}  // namespace surebound
