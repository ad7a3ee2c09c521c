#pragma once

#include "answer/prepared.h"
#include "surebound/explain.h"

namespace surebound {

/// Adds what the data and the plan say: the tables, the method for each bound, and the SQL.
void add_methods(const Prepared& prepared, Explanation& explanation);

}  // namespace surebound
