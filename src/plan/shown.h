// The bounds of an expression over the keys and quantities of a line.
#pragma once

#include "plan/plan.h"

namespace surebound {

/// The columns in which a step has a quantity.
Measured measured_in(const Step& step, const std::string& name);
/// The range of a Range node. `step` has the keys, the aggregates, and perhaps the other quantities.
Range leaf_range(const Plan& plan, const Step& step, const Expr& leaf);

/// The same with room for the order in which an engine adds doubles, for what turns on a comparison.
Range deciding_range(const Plan& plan, const Step& step, const Expr& leaf);

struct Shown {
  Expr low;
  Expr high;
  Expr exact;
};

/// For a sort key over keys and quantities: its range in the repairs that have the line, however SQL rounds.
Range sorting_range(const Plan& plan, const Expr& expr);
/// The bounds of an output, as a result shows them.
Shown line_bounds(const Plan& plan, const BoundQuery& query, const Expr& expr);

}  // namespace surebound
