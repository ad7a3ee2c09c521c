#include "duck/tidy_up.h"

#include <exception>
#include <thread>

namespace surebound::duck {

void tidy_up(const std::function<void()>& calls) noexcept {
  try {
    std::thread(std::cref(calls)).join();
  } catch (const std::exception&) {
    calls();
  }
}

}  // namespace surebound::duck
