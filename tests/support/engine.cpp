#include "support/engine.h"

namespace surebound::test {

duck::Connection& shared_engine() {
  static const std::unique_ptr<duck::Connection> connection = new_engine();
  return *connection;
}

std::unique_ptr<duck::Connection> new_engine(int threads) {
  return std::make_unique<duck::Connection>(std::make_shared<duck::Instance>(std::make_shared<Control>(), threads, ""));
}

}  // namespace surebound::test
