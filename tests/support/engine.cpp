#include "support/engine.h"

namespace surebound::test {

std::unique_ptr<duck::Connection> new_engine(int threads) {
  return std::make_unique<duck::Connection>(std::make_shared<duck::Instance>(std::make_shared<Control>(), threads, ""));
}

}  // namespace surebound::test
