// The inside of plan.h: the lines of a query, and how an expression over them is bounded.
#pragma once

#include "plan/plan.h"

namespace surebound {

/// Fills the plan up to `lines`, and returns the query's ORDER BY over keys and quantities.
std::vector<Order> plan_lines(Planner& planner, const BoundQuery& query, bool certain_only, Plan& plan);

struct Shown {
  Expr low;
  Expr high;
  Expr exact;
};

/// For an expression over keys and quantities: its range in the repairs that have the line, as SQL has it.
Range line_range(const Plan& plan, const Expr& expr);
/// The same as a result shows it.
Shown line_bounds(const Plan& plan, const BoundQuery& query, const Expr& expr);

}  // namespace surebound
