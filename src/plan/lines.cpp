#include "plan/lines.h"

#include "plan/form.h"
#include "plan/monotone.h"
#include "plan/shown.h"
#include "semiring/all.h"
#include "syntax/build.h"

namespace surebound {
namespace {

Expr range_named(const std::string& name, const Type& type) {
  return {.kind = Expr::Kind::Range, .name = name, .type = type};
}

std::vector<Item> measured_items(const Measured& measured, const std::string& name) {
  std::vector<Item> items = {{measured.low, name + "_low"},     {measured.high, name + "_high"},
                             {measured.exact, name + "_exact"}, {measured.null, name + "_null"},
                             {measured.some, name + "_some"},   {measured.edge, name + "_edge"}};
  if (measured.slack) items.push_back({*measured.slack, name + "_slack"});
  return items;
}

/// How far the slack of its aggregates can move a form.
std::optional<Expr> slack_of_form(const Plan& plan, const Step& step, const Expr& form, const Range& values) {
  if (!has_any(leaves_of(form), [&](const Expr& leaf) { return find_field(step.fields, leaf.name + "_slack") >= 0; }))
    return {};
  const Range wide = range_of(form, [&](const Expr& leaf) { return deciding_range(plan, step, leaf); });
  const auto gap = [](const Expr& near, const Expr& far) {
    const Expr finite = sql::compare(sql::call("abs", {near}, Type::real()), "<", sql::literal("1e300", Type::real()));
    return sql::when(finite, sql::call("abs", {sql::call("-", {far, near}, Type::real())}, Type::real()),
                     zero_of(Type::real()));
  };
  return sql::greatest({gap(values.low, wide.low), gap(values.high, wide.high)});
}

/// A form's bounds from those of its aggregates. They are exact if it has but one, or if all are fixed.
Measured measured_form(const Plan& plan, const Step& step, const Expr& form) {
  const Range values = range_of(form, [&](const Expr& leaf) { return leaf_range(plan, step, leaf); });
  const bool linear = form_of(form, plan.aggregates) == Form::Linear;
  const Range shown = !linear ? values : range_of(form, [&](const Expr& leaf) {
    const Measured own = measured_in(step, leaf.name);
    return Range{own.low, own.high, sql::boolean(false)};
  });
  std::vector<Expr> fixed = {linear ? sql::boolean(true) : step.column(kCertain)};
  for (const Expr& leaf : leaves_of(form)) {
    const Measured own = measured_in(step, leaf.name);
    fixed.push_back(linear ? sql::equal(own.low, own.high)
                           : sql::all_of({own.exact, leaf_range(plan, step, leaf).is_point()}));
  }
  const Expr* single = monotone_in(form);
  // A form's edge is its high end before the solver narrows it, and is NULL if it has just one value.
  return {shown.low,
          shown.high,
          single != nullptr ? measured_in(step, single->name).exact : sql::holds(sql::all_of(std::move(fixed))),
          values.null,
          sql::not_null(values.low),
          sql::when(sql::compare(shown.low, "<>", shown.high), shown.high),
          slack_of_form(plan, step, form, values)};
}

/// Replaces each aggregate, and each largest form over aggregates, by its quantity.
Expr over_quantities(Plan& plan, const Expr& expr, const std::string& wish, Names& names) {
  return substitute(expr, [&](const Expr& node) -> std::optional<Expr> {
    const bool alone = aggregate_named(node, plan.aggregates).has_value();
    const Form form = form_of(node, plan.aggregates);
    if (!alone && form != Form::Linear && form != Form::Ratio) return {};
    auto known = std::find_if(plan.quantities.begin(), plan.quantities.end(),
                              [&](const Item& item) { return same(item.expr, node); });
    if (known == plan.quantities.end())
      known = plan.quantities.insert(known, {node, alone ? node.name : names.make(wish)});
    return range_named(known->alias, node.type);
  });
}

std::vector<Measure> measures_of(const BoundQuery& query, const std::vector<Item>& aggregates) {
  // These need SQL's own value of an aggregate, NULL included. The first decide which lines there are.
  std::vector<Expr> deciding = query.having;
  std::vector<Expr> computing;
  for (const Item& output : query.outputs) {
    if (!is_column(output.expr)) computing.push_back(output.expr);
  }
  for (const Order& key : query.order) {
    if (query.limit || !is_column(key.expr)) (query.limit ? deciding : computing).push_back(key.expr);
  }
  std::vector<Measure> measures;
  for (const auto& [aggregate, name] : aggregates) {
    const auto reads = [&name = name](const Expr& use) {
      return has_any(leaves_of(use), [&](const Expr& leaf) { return leaf.name == name; });
    };
    const bool decides = has_any(deciding, reads);
    measures.push_back({aggregate, name, decides || has_any(computing, reads), decides});
  }
  return measures;
}

}  // namespace

std::vector<Order> plan_lines(Planner& planner, const BoundQuery& query, bool certain_only, Plan& plan) {
  Names names;
  for (const Item& item : joined(query.keys, query.aggregates)) names.reserve(item.alias);
  plan.aggregates = query.aggregates;
  plan.total = query.total;
  for (const Item& output : query.outputs)
    plan.outputs.push_back({over_quantities(plan, output.expr, output.alias, names), output.alias});
  std::vector<Order> order = query.order;
  for (Order& key : order) key.expr = over_quantities(plan, key.expr, "sorted", names);
  if (query.semiring && query.semiring != Semiring::Boolean) {
    const Operation add = traits_of(*query.semiring).add;
    plan.aggregates.push_back({sql::aggregate(aggregate_of(add), annotation()), names.make("annotation")});
    plan.outputs.push_back({over_quantities(plan, range_named(plan.aggregates.back().alias, {}), "", names), "_value"});
  }

  GroupingRequest request{query.join, query.keys, measures_of(query, plan.aggregates), query.total};
  request.certain_only = certain_only && planner.switches().certain_only && !query.limit;
  plan.grouping = plan_grouping(planner, request, join_of(planner, request));
  const Grouping& grouping = plan.grouping;

  std::vector<Item> items = sql::pass(grouping.keys);
  plan.always_exact =
      sql::is_true(grouping.decided) && sql::is_false(grouping.loose) && query.having.empty() && !query.limit;
  for (std::size_t i = 0; i < plan.aggregates.size(); ++i) {
    extend(items, measured_items(grouping.measured[i], plan.aggregates[i].alias));
    plan.always_exact = plan.always_exact && sql::is_true(grouping.measured[i].exact);
  }
  if (query.semiring == Semiring::Boolean) items.push_back({grouping.possible, "__sb_possible"});
  extend(items, {{grouping.loose, kLoose}, {grouping.certain, kCertain}, {grouping.decided, kDecided}});
  const Expr wanted =
      request.certain_only ? sql::any_of({grouping.certain, sql::negate(grouping.decided)}) : sql::boolean(true);
  const bool has_forms = computes_with_ranges(plan.quantities);
  plan.lines = planner.program().add(has_forms || !query.having.empty() ? "aggregated" : "lines",
                                     sql::select(std::move(items), grouping.folded.source(), wanted));
  plan.always_exact = plan.always_exact && !computes_with_ranges(query.outputs);
  if (!has_forms && query.having.empty()) return order;

  const Step aggregated = plan.lines;
  const Truth passes =
      truth_of(sql::all_of(query.having), [&](const Expr& leaf) { return deciding_range(plan, aggregated, leaf); });
  items = sql::pass(aggregated.fields);
  items[items.size() - 2].expr = sql::all_of({aggregated.column(kCertain), passes.surely()});
  items.back().expr = sql::all_of({aggregated.column(kDecided), passes.surely()});
  for (const Item& quantity : plan.quantities) {
    if (!is_column(quantity.expr))
      extend(items, measured_items(measured_form(plan, aggregated, quantity.expr), quantity.alias));
  }
  plan.lines = planner.program().add("lines", sql::select(std::move(items), aggregated.source(), passes.yes));
  return order;
}

}  // namespace surebound
