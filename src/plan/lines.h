// The lines of a query: its grouping, HAVING, and the quantities that are bounded as a whole.
#pragma once

#include "plan/plan.h"

namespace surebound {

/// Fills the plan up to `lines`, and returns the query's ORDER BY over keys and quantities.
std::vector<Order> plan_lines(Planner& planner, const BoundQuery& query, bool certain_only, Plan& plan);

}  // namespace surebound
