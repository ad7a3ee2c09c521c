#pragma once

#include <memory>

#include "duck/connection.h"

namespace surebound::test {

/// A connection to a new, empty embedded engine.
std::unique_ptr<duck::Connection> new_engine(int threads = 1);
/// One connection for all tests, for work that leaves nothing behind.
duck::Connection& shared_engine();

}  // namespace surebound::test
