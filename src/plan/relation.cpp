// Subqueries that stay relations of their own: unions, sets of values, and groups.
#include "plan/grouping.h"
#include "syntax/build.h"

namespace surebound {
namespace {

constexpr const char* kSure = "__sb_sure";

std::vector<Item> value_items(const Relation& relation, const Branch& branch) {
  std::vector<Item> items;
  for (std::size_t i = 0; i < branch.values.size(); ++i) {
    const Expr& value = branch.values[i];
    if (is_ranged(value) && range_of(value).unbounded && value.type != Type::real() && value.kind != Expr::Kind::Cast) {
      throw Error(ErrorCode::Unsupported,
                  "this expression over aggregates has no finite bounds, and cannot be passed on", "cast it to DOUBLE",
                  value.position);
    }
    std::vector<Item> own = stored_items(value, relation.columns[i].name, is_ranged(relation.columns[i]));
    for (std::size_t end = 0; own.size() > 1 && end < 2; ++end)
      own[end].expr = sql::cast(std::move(own[end].expr), value.type);
    extend(items, std::move(own));
  }
  return items;
}

/// A group of rows that are all beyond doubt is plain SQL.
Select plainly_grouped(const Relation& relation, const Joined& joined) {
  std::vector<Item> inputs = value_items(relation, relation.branches[0]);
  const std::vector<Field> keys = sql::fields_of(inputs);
  std::vector<Item> results;
  for (Expr aggregate : relation.aggregates) {
    const std::string& name = relation.columns[relation.branches[0].values.size() + results.size()].name;
    for (Expr& arg : aggregate.args) {
      inputs.push_back({arg, name + "_some"});
      arg = sql::column("", inputs.back().alias, arg.type);
    }
    results.push_back({std::move(aggregate), name});
  }
  const bool truth = relation.presence == Relation::Presence::Truth;
  if (truth)
    results.push_back({keys.empty() ? sql::compare(sql::count_rows(), ">", sql::integer(0)) : sql::boolean(true),
                       relation.columns.back().name});
  if (inputs.empty()) inputs.push_back({sql::integer(1), "one"});
  return grouped_by(keys, std::move(results),
                    sql::subquery(sql::select(std::move(inputs), joined.from, joined.where), "joined"),
                    sql::boolean(true));
}

}  // namespace

const Planner::Marked& Planner::relation(const RelationPtr& relation) {
  if (const auto known = relations_.find(relation.get()); known != relations_.end()) return known->second;
  Marked marked;
  if (relation->kind == Relation::Kind::Verbatim) {
    Select written{.verbatim = relation->sql};
    for (const Expr& column : relation->columns) written.items.push_back({column, column.name});
    // It may pick rows arbitrarily, as LIMIT and row_number do, and every statement must see the same ones.
    marked.step = program_.add(relation->purpose, std::move(written), Cte::Hint::Once);
    program_.keep(marked.step, Program::Keep::Always);
  } else {
    marked = relation->kind == Relation::Kind::Union   ? united(*relation)
             : relation->kind == Relation::Kind::Group ? grouped(*relation)
                                                       : possible(*relation);
  }
  return relations_.emplace(relation.get(), std::move(marked)).first->second;
}

Planner::Marked Planner::united(const Relation& relation) {
  Marked result;
  std::vector<Joined> joins;
  // The first mark from a table has the same slot in every branch, and so on: the fold then sees when each rival of a
  // block satisfies some branch.
  std::vector<std::vector<std::size_t>> places;
  std::vector<Expr> weights;
  for (const Branch& branch : relation.branches) {
    const Joined& joined = joins.emplace_back(join(branch.join, branch.values, {}));
    std::vector<std::size_t>& own = places.emplace_back();
    for (const Slot& slot : joined.slots) {
      std::size_t place = 0;
      while (place < result.slots.size() && (result.slots[place].source != slot.source || has(own, place))) ++place;
      if (place == result.slots.size()) result.slots.push_back(numbered_slot(slot.source, place));
      own.push_back(place);
    }
    if (!sql::is_true(joined.sure)) result.sure = sql::column("", kSure, Type::boolean());
    const auto rank = [](const Expr& weight) {
      return weight.type.kind == Type::Kind::Float ? kMaxDecimalDigits + 1 : weight.type.scale;
    };
    if (joined.weight && (!result.weight || rank(*joined.weight) > rank(*result.weight)))
      result.weight = sql::column("", kWeight, joined.weight->type.widened());
  }

  std::vector<Select> parts;
  for (std::size_t b = 0; b < joins.size(); ++b) {
    std::vector<Item> items = value_items(relation, relation.branches[b]);
    for (std::size_t place = 0; place < result.slots.size(); ++place) {
      const std::size_t own = std::find(places[b].begin(), places[b].end(), place) - places[b].begin();
      const Expr none = sql::null(Type::bigint());
      extend(items, slot_items(own < places[b].size() ? joins[b].slots[own] : Slot{0, none, none, none}, place));
    }
    if (result.sure) items.push_back({joins[b].sure, kSure});
    if (result.weight) items.push_back({sql::cast(*joins[b].weight, result.weight->type), kWeight});
    if (items.empty()) items.push_back({sql::integer(1), "one"});
    parts.push_back(sql::select(std::move(items), joins[b].from, joins[b].where));
  }
  result.step = program_.add(relation.purpose + " rows", sql::union_all(std::move(parts)));
  return result;
}

Planner::Marked Planner::possible(const Relation& relation) {
  const Branch& branch = relation.branches[0];
  const Joined joined = join(branch.join, branch.values, {});
  Select values = sql::select(value_items(relation, branch), joined.from, joined.where);
  values.distinct = true;
  if (relation.kind == Relation::Kind::Possible) return {program_.add(relation.purpose + " values", std::move(values))};

  const std::string& name = relation.columns[0].name;
  values.items = stored_items(branch.values[0], name, true);
  const Step ends = program_.add("count ranges", std::move(values));
  const Expr series = sql::call("generate_series", {ends.column(name + "_low"), ends.column(name + "_high")});
  Select counts = sql::union_all({sql::select({{sql::call("unnest", {series}, Type::bigint()), name}}, ends.source()),
                                  sql::select({{sql::null(Type::bigint()), name}}, {})});
  counts.operation = Select::Operation::Union;
  return {program_.add(relation.purpose, std::move(counts))};
}

Planner::Marked Planner::grouped(const Relation& relation) {
  using enum Relation::Presence;
  const Branch& branch = relation.branches[0];
  GroupingRequest request{.join = branch.join, .total = relation.presence == Ignored, .judged = false};
  const std::size_t count = branch.values.size();

  for (std::size_t i = 0; i < count; ++i) request.keys.push_back({branch.values[i], relation.columns[i].name});
  for (std::size_t i = 0; i < relation.aggregates.size(); ++i) {
    request.measures.push_back({.aggregate = relation.aggregates[i],
                                .name = relation.columns[count + i].name,
                                .detailed = true,
                                .judged = false});
  }
  const bool ranged = std::any_of(relation.columns.begin() + count, relation.columns.end(), is_ranged);
  const Joined joined = join_of(*this, request);
  if (!ranged && joined.slots.empty() && sql::is_true(joined.sure))
    return {program_.add(relation.purpose, plainly_grouped(relation, joined))};

  // Without keys the fold has its one row even for an empty join, which would pass for a possible group.
  if (count == 0 && relation.presence != Ignored) request.keys.push_back({sql::integer(1), "__sb_all"});
  const Grouping grouping = plan_grouping(*this, request, joined);
  std::vector<Item> items = sql::pass(grouping.keys);
  for (std::size_t i = 0; i < request.measures.size(); ++i) {
    const Range range = sql_range(relation.aggregates[i].name, grouping.measured[i]);
    const std::string& name = request.measures[i].name;
    extend(items, {{range.low, name + "_low"}, {range.high, name + "_high"}, {range.null, name + "_null"}});
  }
  const std::string& truth = relation.columns.back().name;
  Marked result;
  if (relation.presence == Truth && is_ranged(relation.columns.back())) {
    extend(items, {{grouping.certain, truth + "_low"},
                   {sql::boolean(true), truth + "_high"},
                   {sql::boolean(false), truth + "_null"}});
  } else if (relation.loose) {
    items.push_back({grouping.certain, kSure});
    result.sure = sql::column("", kSure, Type::boolean());
  }
  if (relation.presence == Ignored || is_loose(branch.join) || joined.slots.empty()) {
    result.step = program_.add(relation.purpose, sql::select(std::move(items), grouping.folded.source()));
    return result;
  }
  return gated(relation, grouping, items);
}

}  // namespace surebound
