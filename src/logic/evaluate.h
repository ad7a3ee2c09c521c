#pragma once

#include "logic/universe.h"

namespace surebound::logic {

/// Creates the temporary table `target`, with the free variables and `_value` wherever that is not the zero.
void evaluate(duck::Connection& connection, const GivenTables& given, const Node& formula, Semiring semiring,
              const std::string& target);

}  // namespace surebound::logic
