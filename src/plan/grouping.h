// A grouped join: the tracks that its aggregates need, folded to one row for each possible group.
#pragma once

#include "plan/measure.h"

namespace surebound {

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
  std::vector<Measure> measures;
  /// A group that is absent counts as one without rows.
  bool total = false;
  bool judged = true;
  /// Groups that are proven not to be certain may be left out.
  bool certain_only = false;
};

/// The request's join, planned.
Joined join_of(Planner& planner, const GroupingRequest& request);
Grouping plan_grouping(Planner& planner, const GroupingRequest& request, Joined joined);

}  // namespace surebound
