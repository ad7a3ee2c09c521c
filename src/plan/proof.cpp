#include "plan/proof.h"

#include "plan/range.h"
#include "plan/sign.h"
#include "syntax/build.h"

namespace surebound {

Exactness Prover::promise(const std::vector<Expr>& values) const {
  if (!joined_.only_tables) return {};
  return exactness_of(shape_of(join_, outputs_, values, joined_.data), joined_.order);
}

Expr Prover::looseness(const std::vector<Expr>& aggregates) {
  std::vector<Expr> firm = {joined_.sure};
  for (const Expr& aggregate : aggregates) {
    for (const Expr& value : aggregate.args) firm.push_back(range_of(value).is_point());
  }
  for (const Expr& output : outputs_) firm.push_back(range_of(output).is_point());
  const Expr loose = sql::negate(sql::all_of(std::move(firm)));
  return loose_.emplace(sql::is_false(loose) ? loose
                                             : sql::not_null(tracks_.add(Track::Kind::Max, any_row(loose), "loose")));
}

Expr Prover::attainable() {
  std::vector<Expr> gated;
  for (std::size_t i = 0; i < joined_.slots.size(); ++i) {
    if (!planner_.sources()[joined_.slots[i].source].table) gated.push_back(sql::not_null(numbered_slot(0, i).fact));
  }
  const Expr free = gated.empty()
                        ? sql::boolean(true)
                        : sql::is_null(tracks_.add(Track::Kind::Max, flag(sql::any_of(std::move(gated))), "gated"));
  return sql::all_of({sql::negate(loose_.value_or(sql::boolean(true))), free});
}

/// All the group's marks are in one slot. Its blocks are then independent, whatever the query. The children-first
/// fold lacks this: it bounds each parent row apart, though two may want different facts of one block.
Expr Prover::one_slot() {
  const std::size_t count = joined_.slots.size();
  if (count <= 1 || children_first_) return sql::boolean(!children_first_);
  Expr first = sql::null(Type::integer());
  Expr last = first;
  for (std::size_t i = 0; i < count; ++i) {
    first = sql::when(sql::not_null(numbered_slot(0, count - 1 - i).fact), sql::integer(count - 1 - i), first);
    last = sql::when(sql::not_null(numbered_slot(0, i).fact), sql::integer(i), last);
  }
  return sql::not_distinct(tracks_.add(Track::Kind::Min, first, "first mark"),
                           tracks_.add(Track::Kind::Max, last, "last mark"));
}

Expr Prover::proven(bool promised, const Expr& provided) {
  if (promised && sql::is_true(provided)) return attainable();
  return sql::all_of({attainable(), sql::any_of({promised ? provided : sql::boolean(false), one_slot()})});
}

Expr Prover::none_negative(const Expr& aggregate, const std::string& name) {
  if (joined_.slots.size() <= 1 && !children_first_) return sql::boolean(true);
  std::vector<Expr> signs;
  for (const auto& [factor, guard] : factors_of(aggregate)) {
    if (!factor.type.is_number() || never_negative(planner_, join_, factor)) continue;
    const Expr least = tracks_.add(Track::Kind::Min, sql::aggregate("min", range_of(sql::when(guard, factor)).low),
                                   name + " least row");
    signs.push_back(sql::negate(sql::holds(sql::compare(least, "<", sql::integer(0)))));
  }
  return sql::all_of(std::move(signs));
}

}  // namespace surebound
