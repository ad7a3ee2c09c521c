#include "plan/lines.h"

#include "plan/form.h"
#include "plan/monotone.h"
#include "semiring/all.h"
#include "syntax/build.h"

namespace surebound {
namespace {

Expr range_named(const std::string& name, const Type& type) {
  return {.kind = Expr::Kind::Range, .name = name, .type = type};
}

Measured measured_in(const Step& step, const std::string& name) {
  const auto column = [&](const char* ending) { return step.column(name + ending); };
  return {column("_low"), column("_high"), column("_exact"), column("_null"), column("_some"), column("_edge")};
}

std::vector<Item> measured_items(const Measured& measured, const std::string& name) {
  return {{measured.low, name + "_low"},   {measured.high, name + "_high"}, {measured.exact, name + "_exact"},
          {measured.null, name + "_null"}, {measured.some, name + "_some"}, {measured.edge, name + "_edge"}};
}

/// `step` has the keys, the aggregates, and perhaps the other quantities.
Range leaf_range(const Plan& plan, const Step& step, const Expr& leaf) {
  const auto index = aggregate_named(leaf, plan.aggregates);
  Range range =
      find_field(step.fields, leaf.name + "_some") < 0
          ? Range{step.column(leaf.name + "_low"), step.column(leaf.name + "_high"), step.column(leaf.name + "_null")}
          : sql_range(index ? plan.aggregates[*index].expr.name : "sum", measured_in(step, leaf.name));
  range.unbounded = range.low.type == Type::real();
  return range;
}

/// 0 / 0 is no value.
Expr without_nan(Expr value) {
  return value.type == Type::real()
             ? sql::call("nullif", {std::move(value), sql::literal("NaN", Type::real())}, Type::real())
             : value;
}

std::vector<Expr> leaves_of(const Expr& expr) {
  std::vector<Expr> leaves;
  walk(expr, [&](const Expr& node) {
    if (node.kind == Expr::Kind::Range) leaves.push_back(node);
  });
  return leaves;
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
          sql::when(sql::compare(shown.low, "<>", shown.high), shown.high)};
}

/// A floating-point form that the solver may have narrowed. The solver leaves out 0 / 0, and rounds once where SQL may
/// round at every step.
const Item* narrowed_form(const Plan& plan, const Expr& leaf) {
  const auto found = std::find_if(plan.quantities.begin(), plan.quantities.end(),
                                  [&](const Item& item) { return item.alias == leaf.name; });
  return found != plan.quantities.end() && !is_column(found->expr) && found->expr.type == Type::real() ? &*found
                                                                                                       : nullptr;
}

/// With `careful`, the range holds SQL's own roundings too; with `nan`, also what 0 / 0 gives.
Range range_on_line(const Plan& plan, const Expr& expr, bool careful, bool nan) {
  return range_of(expr, [&](const Expr& leaf) {
    Range range = leaf_range(plan, plan.lines, leaf);
    const Item* form = narrowed_form(plan, leaf);
    if (form == nullptr) return range;
    const Expr edge = plan.lines.column(leaf.name + "_edge");
    if (careful && !rounds_once(form->expr)) {
      range.low = sql::when(sql::is_null(edge), range.low, nudged(range.low, false));
      range.high = sql::when(sql::is_null(edge), range.high, nudged(range.high, true));
    }
    const Expr endless = sql::compare(edge, ">=", sql::literal("Infinity", Type::real()));
    if (nan)
      range = {sql::when(endless, sql::coalesce(range.low, edge), range.low), sql::when(endless, edge, range.high),
               range.null, true};
    return range;
  });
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

/// The aggregates of which SQL's own value, NULL included, is needed.
std::set<std::string> detailed_aggregates(const BoundQuery& query) {
  std::vector<Expr> uses = query.having;
  for (const Item& output : query.outputs) {
    if (!is_column(output.expr)) uses.push_back(output.expr);
  }
  for (const Order& key : query.order) {
    if (!is_column(key.expr) || query.limit) uses.push_back(key.expr);
  }
  std::set<std::string> names;
  for (const Expr& use : uses) {
    for (const Expr& leaf : leaves_of(use)) names.insert(leaf.name);
  }
  return names;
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
    plan.aggregates.push_back({sql::aggregate(add == Operation::Sum     ? "sum"
                                              : add == Operation::Least ? "min"
                                                                        : "max",
                                              annotation()),
                               names.make("annotation")});
    plan.outputs.push_back({over_quantities(plan, range_named(plan.aggregates.back().alias, {}), "", names), "_value"});
  }

  GroupingRequest request{query.join, query.keys, {}, query.total};
  request.certain_only = certain_only && planner.switches().certain_only && !query.limit;
  const std::set<std::string> detailed = detailed_aggregates(query);
  for (const Item& aggregate : plan.aggregates)
    request.measures.push_back({aggregate.expr, aggregate.alias, detailed.contains(aggregate.alias)});
  plan.grouping = plan_grouping(planner, request);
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
  const bool has_forms = has_any(plan.quantities, [](const Item& quantity) { return !is_column(quantity.expr); });
  plan.lines = planner.program().add(has_forms || !query.having.empty() ? "aggregated" : "lines",
                                     sql::select(std::move(items), grouping.folded.source(), wanted));
  plan.always_exact = plan.always_exact && !has_any(query.outputs, [](const Item& output) {
                        return is_ranged(output.expr) && !is_column(output.expr);
                      });
  if (!has_forms && query.having.empty()) return order;

  const Step aggregated = plan.lines;
  const Truth passes =
      truth_of(sql::all_of(query.having), [&](const Expr& leaf) { return leaf_range(plan, aggregated, leaf); });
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

Range line_range(const Plan& plan, const Expr& expr) { return range_on_line(plan, expr, true, true); }

Shown line_bounds(const Plan& plan, const BoundQuery& query, const Expr& expr) {
  const Step& lines = plan.lines;
  const auto is_quantity = [&](const Expr& leaf) {
    return has_any(plan.quantities, [&](const Item& item) { return item.alias == leaf.name; });
  };
  if (expr.kind == Expr::Kind::Range && is_quantity(expr)) {
    const Measured own = measured_in(lines, expr.name);
    if (narrowed_form(plan, expr) == nullptr) return {own.low, own.high, own.exact};
    return {without_nan(own.low), without_nan(own.high), own.exact};
  }
  const Expr* single = monotone_in(expr);
  const Range range = range_on_line(plan, expr, true, single == nullptr);
  if (expr.kind == Expr::Kind::Range) {
    // The aggregate of a subquery is shown as the query's own would be, so far as a range that is only sound allows.
    const Item& key =
        *std::find_if(query.keys.begin(), query.keys.end(), [&](const Item& item) { return item.alias == expr.name; });
    const std::string function = aggregate_behind(query.join, key.expr);
    const Expr valued = sql::all_of({lines.column(kCertain), sql::negate(range.null)});
    const auto or_zero = [&](const Expr& end) {
      return function == "sum" ? sql::coalesce(end, sql::cast(sql::integer(0), end.type)) : end;
    };
    return {function == "max" ? sql::when(valued, range.low) : or_zero(without_nan(range.low)),
            function == "min" ? sql::when(valued, range.high) : or_zero(without_nan(range.high)),
            sql::all_of({range.is_point(), lines.column(kCertain)})};
  }

  // The ends of a quantity are reached where it has a value; but those of a sum or a maximum may stand for none.
  const Range unrounded = range_on_line(plan, expr, false, single == nullptr);
  std::vector<Expr> exact = {single == nullptr ? range.is_point()
                                               : sql::all_of({sql::not_distinct(range.low, unrounded.low),
                                                              sql::not_distinct(range.high, unrounded.high)})};
  for (const Expr& leaf : leaves_of(expr)) {
    const Range own = line_range(plan, leaf);
    const auto quantity = std::find_if(plan.quantities.begin(), plan.quantities.end(),
                                       [&](const Item& item) { return item.alias == leaf.name; });
    const bool ratio = is_quantity(leaf) && form_of(quantity->expr, plan.aggregates) == Form::Ratio;
    const Expr valued =
        sql::all_of({lines.column(kCertain), sql::any_of({sql::negate(own.null), sql::is_null(own.low)})});
    exact.push_back(is_quantity(leaf) ? lines.column(leaf.name + "_exact") : sql::boolean(true));
    exact.push_back(single == nullptr ? sql::all_of({valued, own.is_point()}) : ratio ? sql::boolean(true) : valued);
  }
  return {without_nan(range.low), without_nan(range.high), sql::all_of(std::move(exact))};
}

}  // namespace surebound
