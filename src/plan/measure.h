// The bounds of one aggregate, from tracks of the fold.
#pragma once

#include "plan/fold.h"
#include "plan/proof.h"
#include "plan/range.h"

namespace surebound {

struct Measure {
  /// count, sum, min, max or avg, over the join.
  Expr aggregate;
  std::string name;
  /// Whether `null`, `some` and `edge` are wanted, which take further tracks.
  bool detailed = false;
  /// Whether `slack` is wanted.
  bool decides = false;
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
  /// For a sum or average of doubles: how far adding in another order can move it.
  std::optional<Expr> slack;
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

/// Under a semiring, an aggregate of this is one of the join's annotation.
Expr annotation();

/// Adds the tracks that the aggregates of one grouping need.
class Measurer {
 public:
  /// With `total`, a group that is absent counts as one without rows.
  Measurer(Planner& planner, const Joined& joined, std::vector<Item> keys, bool total, Tracks& tracks, Prover& prover)
      : planner_(planner), joined_(joined), keys_(std::move(keys)), total_(total), tracks_(tracks), prover_(prover) {}

  Measured measured(const Measure& measure);
  /// A count(DISTINCT) has a fold of its own. These parts of the union hold its tracks, and the main fold skips them.
  const std::vector<Select>& distinct_parts() const { return distinct_parts_; }
  static bool counts_distinct(const Track& track);

 private:
  Expr firm(const Range& value, const Expr& end) const;
  std::pair<Expr, Expr> count(const Range& value, const std::string& name, Measured& out);
  std::pair<Expr, Expr> sum(const Range& value, const std::string& name, Measured& out);
  void count_distinct(const Measure& measure, Measured& out);
  void average(const Range& value, const std::string& name, Measured& out);
  Expr slack(const Range& value, const Measure& measure);

  Planner& planner_;
  const Joined& joined_;
  std::vector<Item> keys_;
  bool total_;
  Tracks& tracks_;
  Prover& prover_;
  std::vector<Select> distinct_parts_;
};

}  // namespace surebound
