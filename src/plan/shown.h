// The bounds of an expression over the keys and quantities of a line.
#pragma once

#include "plan/plan.h"

namespace surebound {

/// The columns in which a step has a quantity.
Measured measured_in(const Step& step, const std::string& name);
/// The range of a Range node. `step` has the keys, the aggregates, and perhaps the other quantities.
Range leaf_range(const Plan& plan, const Step& step, const Expr& leaf);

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
