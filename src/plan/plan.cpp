// From the lines to the result: its columns, their order, LIMIT, and the plain query's values.
#include "plan/plan.h"

#include "base/text.h"
#include "plan/limit.h"
#include "plan/lines.h"
#include "plan/shown.h"
#include "semiring/all.h"
#include "syntax/build.h"

namespace surebound {
namespace {

using Role = Column::Role;

/// A result's column under a name of our own, since the user's may be anything.
std::string place_name(std::size_t index) { return concat("__sb_column_", index + 1); }

/// `_worst` and `_best`, from the least and greatest number. The tropical zero stays NULL.
std::pair<Expr, Expr> annotation_bounds(const Plan& plan, const BoundQuery& query) {
  if (query.semiring == Semiring::Boolean) return {plan.lines.column(kCertain), plan.lines.column("__sb_possible")};
  const Shown shown = line_bounds(plan, query, plan.outputs.back().expr);
  if (traits_of(*query.semiring).reversed()) return {shown.high, shown.low};
  const Expr zero = zero_of(shown.low.type);
  return {sql::coalesce(shown.low, zero), sql::coalesce(shown.high, zero)};
}

/// Joins the plain query's value of each range to the lines, as `__sb_plain_N` by the number of its output.
Source with_plain_values(Plan& plan, const BoundQuery& query, const MarkMap& marks, const Switches& switches) {
  Plan plain;
  Planner planner(plan.program, marks, query.semiring, switches, true);
  plan_lines(planner, query, false, plain);
  std::vector<Item> items;
  std::vector<Expr> same_line;
  for (const Field& key : plain.grouping.keys) {
    items.push_back({plain.lines.column(key.name), concat("__sb_key_", items.size() + 1)});
    same_line.push_back(sql::not_distinct(plan.lines.column(key.name), sql::column("", items.back().alias, key.type)));
  }
  for (std::size_t i = 0; i < query.outputs.size(); ++i) {
    if (is_ranged(plain.outputs[i].expr))
      items.push_back({line_bounds(plain, query, plain.outputs[i].expr).low, concat("__sb_plain_", i + 1)});
  }
  if (query.semiring)
    items.push_back({annotation_bounds(plain, query).first, concat("__sb_plain_", query.outputs.size() + 1)});
  if (items.empty()) return plan.lines.source();
  const Step values = plan.program.add("plain values", sql::select(std::move(items), plain.lines.source()));
  return sql::join(plan.lines.source(), Source::Join::Left, values.source(), sql::all_of(std::move(same_line)));
}

class ResultPlanner {
 public:
  ResultPlanner(Plan& plan, const BoundQuery& query, const PlanOptions& options)
      : plan_(plan), query_(query), options_(options) {}

  void plan(const Source& lines, const std::vector<Order>& order) {
    std::vector<Expr> exact = {plan_.lines.column(kDecided)};
    for (std::size_t i = 0; i < query_.outputs.size(); ++i) {
      const auto& [expr, name] = plan_.outputs[i];
      if (!is_ranged(expr)) {
        show(expr, {name});
        continue;
      }
      const Shown shown = line_bounds(plan_, query_, expr);
      show_range(shown.low, shown.high, name, {name + "_low", name + "_high", name + "_plain"}, i);
      exact.push_back(shown.exact);
    }
    if (query_.semiring) {
      const auto [worst, best] = annotation_bounds(plan_, query_);
      show_range(worst, best, "_value", {"_worst", "_best", "_plain"}, query_.outputs.size());
      if (query_.semiring != Semiring::Boolean)
        exact.push_back(line_bounds(plan_, query_, plan_.outputs.back().expr).exact);
    }
    const std::size_t shown = items_.size();
    std::vector<Order> sorted;
    for (const Order& key : order) add_sort_keys(key, sorted);
    extend(items_, {{plan_.lines.column(kCertain), "_certain"}, {sql::holds(sql::all_of(std::move(exact))), "_exact"}});
    extend(plan_.columns, {{"_certain", "BOOLEAN", Role::Certain}, {"_exact", "BOOLEAN", Role::Exact}});

    Step last = query_.limit ? limited(lines, order) : plan_.program.add("bounds", sql::select(items_, lines));
    if (query_.merge_lines) last = merged(last, shown, sorted);
    std::vector<Item> items;
    for (std::size_t i = 0; i < shown; ++i)
      items.push_back({last.column(place_name(i), last.name), plan_.columns[i].name});
    extend(items, sql::pass({{"_certain", Type::boolean()}, {"_exact", Type::boolean()}}, last.name));
    for (Order& key : sorted) key.expr.table = last.name;
    plan_.result = sql::select(std::move(items), last.source(),
                               options_.certain_only ? last.column("_certain", last.name) : sql::boolean(true));
    plan_.result.order = std::move(sorted);
  }

 private:
  Expr add(Expr value) {
    items_.push_back({std::move(value), place_name(items_.size())});
    return sql::column("", items_.back().alias, items_.back().expr.type);
  }

  void show(Expr value, Column column) {
    if (!value.type.known()) value = sql::cast(std::move(value), Type::integer());
    column.type = value.type.name;
    plan_.columns.push_back(std::move(column));
    add(std::move(value));
  }

  void show_range(const Expr& low, const Expr& high, const std::string& range, const std::vector<std::string>& names,
                  std::size_t output) {
    show(low, {names[0], "", Role::Low, range});
    show(high, {names[1], "", Role::High, range});
    if (!options_.compare) return;
    if (has_any(query_.outputs,
                [&](const Item& other) { return !is_ranged(other.expr) && same_name(other.alias, names[2]); })) {
      throw Error(ErrorCode::Query,
                  concat("the column ", in_quotes(names[2]), " would clash with the one that --compare adds"),
                  "give it another name with AS");
    }
    show(sql::column("", concat("__sb_plain_", output + 1), low.type), {names[2], "", Role::Plain, range});
  }

  void add_sort_keys(const Order& key, std::vector<Order>& sorted) {
    const bool descending = key.direction.descending;
    if (key.expr.kind == Expr::Kind::Column && key.expr.name.starts_with('_')) {
      const auto [worst, best] = annotation_bounds(plan_, query_);
      // NULL can only be the tropical ∞ here.
      sorted.push_back({add(key.expr.name == "_worst" ? worst : best), {descending, descending}});
    } else if (!is_ranged(key.expr)) {
      sorted.push_back({add(key.expr), key.direction});
    } else {
      const Shown shown = line_bounds(plan_, query_, key.expr);
      sorted.push_back({add(descending ? shown.high : shown.low), key.direction});
      sorted.push_back({add(descending ? shown.low : shown.high), key.direction});
    }
  }

  Step limited(const Source& lines, const std::vector<Order>& order) {
    const Expr one = sql::cast(sql::integer(1), Type::bigint());
    LimitRequest request{lines, items_, {}, one, one, *query_.limit};
    for (const Order& key : order) request.keys.emplace_back(sorting_range(plan_, key.expr), key.direction);
    if (query_.copies) {
      request.fewest = sql::greatest({plan_.lines.column(query_.copies->name + "_low"), one});
      request.most = plan_.lines.column(query_.copies->name + "_high");
    }
    return plan_limit(plan_.program, request);
  }

  /// One line for each shown row, in the place of the first of those that it is made of.
  Step merged(const Step& lines, std::size_t shown, std::vector<Order>& sorted) {
    const std::vector<Field> keys(lines.fields.begin(), lines.fields.begin() + shown);
    const auto as_number = [](const Expr& condition) { return sql::when(condition, sql::integer(1), sql::integer(0)); };
    const auto some = [&](const Expr& condition) {
      return sql::equal(sql::aggregate("max", as_number(condition)), sql::integer(1));
    };
    const Step ranked = plan_.program.add(
        "ranked", sql::select(joined(sql::pass(lines.fields), {{sql::window("rank", {}, {}, sorted), "__sb_rank"}}),
                              lines.source()));
    const Expr certain = ranked.column("_certain", ranked.name);
    const Expr exact = sql::all_of({ranked.column("_exact", ranked.name), certain});
    sorted = {{sql::column("", "__sb_place", Type::bigint())}};
    return plan_.program.add("merged", grouped_by(keys,
                                                  {{sql::aggregate("min", ranked.column("__sb_rank")), "__sb_place"},
                                                   {some(certain), "_certain"},
                                                   {some(exact), "_exact"}},
                                                  ranked.source(), sql::boolean(true)));
  }

  Plan& plan_;
  const BoundQuery& query_;
  const PlanOptions& options_;
  std::vector<Item> items_;
};

}  // namespace

const Item* Plan::quantity_named(const Expr& range) const {
  const auto found = std::ranges::find(quantities, range.name, &Item::alias);
  return range.kind == Expr::Kind::Range && found != quantities.end() ? &*found : nullptr;
}

bool computes_with_ranges(const std::vector<Item>& items) {
  return has_any(items, [](const Item& item) { return is_ranged(item.expr) && !is_column(item.expr); });
}

Plan plan_query(const BoundQuery& query, const MarkMap& marks, const PlanOptions& options) {
  Plan plan;
  for (const TablePtr& table : query.tables) plan.program.reserve(table->path.back());
  Planner planner(plan.program, marks, query.semiring, options.switches);
  const std::vector<Order> order = plan_lines(planner, query, options.certain_only, plan);
  plan.sources = planner.sources();
  plan.notes = planner.notes();
  const Source lines = options.compare ? with_plain_values(plan, query, marks, options.switches) : plan.lines.source();
  ResultPlanner(plan, query, options).plan(lines, order);
  return plan;
}

}  // namespace surebound
