// Makes a failing case small enough to read.
#pragma once

#include <functional>

#include "support/oracle/case.h"

namespace surebound::test {

/// Drops tables, rows, and parts of the one question for as long as `fails` holds.
Case shrink(Case failing, const std::function<bool(const Case&)>& fails);

}  // namespace surebound::test
