#include "support/engine.h"

#include <gtest/gtest.h>

namespace surebound::test {
namespace {

/// DuckDB must be closed before main returns: a static object would outlive the library's thread-local ones.
struct SharedEngine : testing::Environment {
  void TearDown() override { connection.reset(); }

  std::unique_ptr<duck::Connection> connection;
};

SharedEngine* const kSharedEngine = static_cast<SharedEngine*>(testing::AddGlobalTestEnvironment(new SharedEngine));

}  // namespace

duck::Connection& shared_engine() {
  if (!kSharedEngine->connection) kSharedEngine->connection = new_engine();
  return *kSharedEngine->connection;
}

std::unique_ptr<duck::Connection> new_engine(int threads) {
  return std::make_unique<duck::Connection>(std::make_shared<duck::Instance>(std::make_shared<Control>(), threads, ""));
}

}  // namespace surebound::test
