// When the fold's bounds of a group are known to be reached: by what the attack graph promises, or by what the group's
// own rows show. A result that is an expression reads tracks, which asking for it adds.
#pragma once

#include "plan/planner.h"

namespace surebound {

class Prover {
 public:
  Prover(const Planner& planner, const Join& join, const Joined& joined, std::vector<Expr> outputs, bool children_first,
         Tracks& tracks)
      : planner_(planner),
        join_(join),
        joined_(joined),
        outputs_(std::move(outputs)),
        children_first_(children_first),
        tracks_(tracks) {}

  /// What the attack graph promises for a fold of these values.
  Exactness promise(const std::vector<Expr>& values) const;
  /// Whether the group, or one of these aggregates, depends on a Range. Until it is asked for, every group is taken to.
  Expr looseness(const std::vector<Expr>& aggregates);
  /// Every row of the group's lineage stands in some repair.
  Expr attainable();
  /// A bound is reached: as `promised`, where `provided` holds, or for a reason that the group gives.
  Expr proven(bool promised, const Expr& provided);
  /// No factor of the sum is negative on any row, where that matters.
  Expr none_negative(const Expr& aggregate, const std::string& name);

 private:
  Expr one_slot();

  const Planner& planner_;
  const Join& join_;
  const Joined& joined_;
  std::vector<Expr> outputs_;
  bool children_first_;
  Tracks& tracks_;
  std::optional<Expr> loose_;
};

}  // namespace surebound
