// A group of a subquery that only some repairs have becomes a block of two facts: the first for false, the second for
// true. Its ways are the rows of its lineage, one of which must stand for it to be true.
#include "plan/grouping.h"
#include "plan/numbering.h"
#include "syntax/build.h"

namespace surebound {

Planner::Marked Planner::gated(const Relation& relation, const Grouping& grouping, const std::vector<Item>& items) {
  constexpr const char* kGate = "__sb_gate";
  if (!grouping.lineage.halves) program_.keep(grouping.lineage.step, Program::Keep::ForSolver);
  program_.keep(grouping.folded, Program::Keep::ForSolver);
  std::vector<Expr> same_keys;
  for (const Field& key : grouping.keys) {
    same_keys.push_back(sql::not_distinct(sql::column("l", key.name, key.type), sql::column("g", key.name, key.type)));
  }
  const bool spread = has_any(sources_, [](const MarkSource& source) { return source.table && source.table->spread; });
  const Numbering numbering(sql::columns(grouping.keys), spread);
  const Expr number = sql::call("*", {numbering.rows({}), sql::integer(2)}, Type::bigint());
  const Step gates =
      program_.add(relation.purpose + " gates", sql::select(surebound::joined(items, {{number, kGate}}),
                                                            grouping.folded.source(), sql::negate(grouping.certain)));
  std::vector<Item> ways = {{gates.column(kGate, "g"), kGate}};
  for (std::size_t i = 0; i < grouping.lineage.slots.size(); ++i)
    extend(ways, sql::pass(sql::fields_of(slot_items(grouping.lineage.slots[i], i)), "l"));
  const Source both = sql::join(grouping.lineage.step.source("l"), Source::Join::Inner, gates.source("g"),
                                sql::all_of(std::move(same_keys)));
  sources_.push_back(
      {nullptr, program_.add(relation.purpose + " ways", sql::select(std::move(ways), both)), grouping.lineage.slots});
  Marked result{.slots = {numbered_slot(sources_.size() - 1, 0)}};

  const auto part = [&](std::vector<Item> values, bool holds, const Slot& slot) {
    if (relation.presence == Relation::Presence::Truth)
      values.push_back({sql::boolean(holds), relation.columns.back().name});
    return surebound::joined(std::move(values), slot_items(slot, 0));
  };
  const Expr none = sql::null(Type::bigint());
  const Expr block = gates.column(kGate);
  const Expr two = sql::cast(sql::integer(2), Type::bigint());
  const std::vector<Item> passed = sql::pass(sql::fields_of(items));
  std::vector<Select> parts = {
      sql::select(part(items, true, {0, none, none, none}), grouping.folded.source(), grouping.certain),
      sql::select(part(passed, true, {0, block, sql::call("+", {block, sql::integer(1)}, Type::bigint()), two}),
                  gates.source())};
  if (relation.presence == Relation::Presence::Truth)
    parts.push_back(sql::select(part(passed, false, {0, block, block, two}), gates.source()));
  result.step = program_.add(relation.purpose, sql::union_all(std::move(parts)));
  return result;
}

}  // namespace surebound
