// A grouped join: the tracks that its aggregates need, folded to one row for each possible group.
#pragma once

#include "plan/fold.h"
#include "plan/range.h"

namespace surebound {

struct Measure {
  /// count, sum, min, max or avg, over the join.
  Expr aggregate;
  std::string name;
  /// Whether `null`, `some` and `edge` are wanted, which take further tracks.
  bool detailed = false;
  /// Whether `exact` is wanted.
  bool judged = true;
};

/// Expressions over Grouping::folded.
struct Measured {
  /// As a result shows them: an absent group has the sum 0, and "no value" is NULL.
  Expr low;
  Expr high;
  /// Some repair reaches each.
  Expr exact;
  /// It may be NULL in a repair that has the group.
  Expr null;
  /// It may have a value.
  Expr some;
  /// For max, the least value of any row; for min, the greatest.
  Expr edge;
  /// For the solver: those that the lineage has of the sum of a row's values, their number, and the best of them.
  Expr row_sum;
  Expr row_count;
  Expr row_best;
  /// For count(DISTINCT): the lineage by the keys and then the value.
  std::optional<Lineage> by_value;
  /// What the attack graph promises.
  Exactness promised;
};

/// The values that SQL gives the aggregate in the repairs that have the group.
Range sql_range(const std::string& function, const Measured& measured);

struct Grouping {
  /// The keys, as `stored_items` lays them out, then the tracks.
  Step folded;
  std::vector<Field> keys;
  Lineage lineage;
  std::vector<Measured> measured;

  /// Expressions over `folded`. Every repair has the group; and the opposite is proven too.
  Expr certain;
  Expr decided;
  /// False only on the one row of a grouping without keys, if its join is empty.
  Expr possible;
  /// It depends on a Range, and so the lineage cannot make it exact.
  Expr loose;

  /// What the attack graph promises for `certain`.
  Exactness promised;
  Joined joined;
  bool children_first = false;
};

struct GroupingRequest {
  const Join& join;
  std::vector<Item> keys;
  /// Under a semiring, the aggregate of `annotation()` is that of the join's annotation.
  std::vector<Measure> measures;
  /// A group that is absent counts as one without rows.
  bool total = false;
  bool judged = true;
  /// Groups that are proven not to be certain may be left out.
  bool certain_only = false;
};

Expr annotation();
Grouping plan_grouping(Planner& planner, const GroupingRequest& request);

}  // namespace surebound
