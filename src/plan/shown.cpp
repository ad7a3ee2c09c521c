#include "plan/shown.h"

#include "plan/form.h"
#include "plan/monotone.h"
#include "syntax/build.h"

namespace surebound {
namespace {

/// 0 / 0 is no value.
Expr without_nan(Expr value) {
  return value.type == Type::real()
             ? sql::call("nullif", {std::move(value), sql::literal("NaN", Type::real())}, Type::real())
             : value;
}

/// A floating-point form that the solver may have narrowed. The solver leaves out 0 / 0, and rounds once where SQL may
/// round at every step.
const Item* narrowed_form(const Plan& plan, const Expr& leaf) {
  const Item* form = plan.quantity_named(leaf);
  return form != nullptr && !is_column(form->expr) && form->expr.type == Type::real() ? form : nullptr;
}

/// What a range holds beside the values that exact arithmetic gives.
struct Room {
  /// SQL's roundings within a form; what 0 / 0 gives; and any order of adding doubles.
  bool rounding = false;
  bool nan = false;
  bool slack = false;
};

Range range_on_line(const Plan& plan, const Expr& expr, Room room) {
  return range_of(expr, [&](const Expr& leaf) {
    Range range = (room.slack ? deciding_range : leaf_range)(plan, plan.lines, leaf);
    const Item* form = narrowed_form(plan, leaf);
    if (form == nullptr) return range;
    const Expr edge = plan.lines.column(leaf.name + "_edge");
    if (room.rounding && !rounds_once(form->expr)) {
      range.low = sql::when(sql::is_null(edge), range.low, nudged(range.low, false));
      range.high = sql::when(sql::is_null(edge), range.high, nudged(range.high, true));
    }
    const Expr endless = sql::compare(edge, ">=", sql::literal("Infinity", Type::real()));
    if (room.nan)
      range = {sql::when(endless, sql::coalesce(range.low, edge), range.low), sql::when(endless, edge, range.high),
               range.null, true};
    return range;
  });
}

}  // namespace

Measured measured_in(const Step& step, const std::string& name) {
  const auto column = [&](const char* ending) { return step.column(name + ending); };
  return {column("_low"), column("_high"), column("_exact"), column("_null"), column("_some"), column("_edge")};
}

Range leaf_range(const Plan& plan, const Step& step, const Expr& leaf) {
  const auto index = aggregate_named(leaf, plan.aggregates);
  Range range =
      find_field(step.fields, leaf.name + "_some") < 0
          ? Range{step.column(leaf.name + "_low"), step.column(leaf.name + "_high"), step.column(leaf.name + "_null")}
          : sql_range(index ? plan.aggregates[*index].expr.name : "sum", measured_in(step, leaf.name));
  range.unbounded = range.low.type == Type::real();
  return range;
}

Range deciding_range(const Plan& plan, const Step& step, const Expr& leaf) {
  Range range = leaf_range(plan, step, leaf);
  if (find_field(step.fields, leaf.name + "_slack") < 0) return range;
  range.low = sql::call("-", {range.low, step.column(leaf.name + "_slack")}, Type::real());
  range.high = sql::call("+", {range.high, step.column(leaf.name + "_slack")}, Type::real());
  return range;
}

Range sorting_range(const Plan& plan, const Expr& expr) {
  return range_on_line(plan, expr, {.rounding = true, .nan = true, .slack = true});
}

Shown line_bounds(const Plan& plan, const BoundQuery& query, const Expr& expr) {
  const Step& lines = plan.lines;
  if (plan.quantity_named(expr) != nullptr) {
    const Measured own = measured_in(lines, expr.name);
    if (narrowed_form(plan, expr) == nullptr) return {own.low, own.high, own.exact};
    return {without_nan(own.low), without_nan(own.high), own.exact};
  }
  const Expr* single = monotone_in(expr);
  const Range range = range_on_line(plan, expr, {.rounding = true, .nan = single == nullptr});
  if (expr.kind == Expr::Kind::Range) {
    // The aggregate of a subquery is shown as the query's own would be, so far as a range that is only sound allows.
    const Item& key =
        *std::find_if(query.keys.begin(), query.keys.end(), [&](const Item& item) { return item.alias == expr.name; });
    const std::string function = aggregate_behind(query.join, key.expr);
    const Expr valued = sql::all_of({lines.column(kCertain), sql::negate(range.null)});
    Shown shown{without_nan(range.low), without_nan(range.high),
                sql::all_of({range.is_point(), lines.column(kCertain)})};
    if (function == "max") shown.low = sql::when(valued, range.low);
    if (function == "min") shown.high = sql::when(valued, range.high);
    if (function == "sum" || function == "count") {
      const Expr absent = sql::when(sql::negate(valued), zero_of(range.low.type));
      shown.low = sql::least({shown.low, absent});
      shown.high = sql::greatest({shown.high, absent});
    }
    return shown;
  }

  // The ends of a quantity are reached where it has a value; but those of a sum or a maximum may stand for none.
  const Range unrounded = range_on_line(plan, expr, {.nan = single == nullptr});
  std::vector<Expr> exact = {single == nullptr ? range.is_point()
                                               : sql::all_of({sql::not_distinct(range.low, unrounded.low),
                                                              sql::not_distinct(range.high, unrounded.high)})};
  for (const Expr& leaf : leaves_of(expr)) {
    const Range own = range_on_line(plan, leaf, {.rounding = true, .nan = true});
    const Item* quantity = plan.quantity_named(leaf);
    const bool ratio = quantity != nullptr && form_of(quantity->expr, plan.aggregates) == Form::Ratio;
    const Expr valued =
        sql::all_of({lines.column(kCertain), sql::any_of({sql::negate(own.null), sql::is_null(own.low)})});
    exact.push_back(quantity != nullptr ? lines.column(leaf.name + "_exact") : sql::boolean(true));
    exact.push_back(single == nullptr ? sql::all_of({valued, own.is_point()}) : ratio ? sql::boolean(true) : valued);
  }
  return {without_nan(range.low), without_nan(range.high), sql::all_of(std::move(exact))};
}

}  // namespace surebound
