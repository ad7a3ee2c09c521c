// Whether a value can be negative, as far as its form and the known extremes of its columns tell.
#pragma once

#include "plan/planner.h"

namespace surebound {

/// True only if the value is NULL or at least zero on every row of the join.
bool never_negative(const Planner& planner, const Join& join, const Expr& value);

}  // namespace surebound
