#include "plan/measure.h"

#include "syntax/build.h"

namespace surebound {
namespace {

using TrackKind = Track::Kind;

constexpr const char* kDistinctValues = "distinct values";

/// As the engine's avg does it: whole units over a whole count, so that there is one rounding.
Expr quotient(const Expr& sum, const Expr& count) {
  const auto divided = [](const Expr& a, const Expr& b) {
    return sql::call("/", {sql::cast(a, Type::real()), sql::cast(b, Type::real())}, Type::real());
  };
  if (sum.type.scale == 0 || sum.type.scale > 9) return divided(sum, count);
  const auto units = [&](const Expr& value) {
    return sql::call("*", {value, sql::integer(static_cast<long long>(power_of_ten(sum.type.scale)))}, value.type);
  };
  const Expr small = sql::compare(sql::call("abs", {sum}, sum.type), "<", sql::integer(1'000'000'000'000'000));
  return sql::when(small, divided(units(sum), units(count)), divided(sum, count));
}

}  // namespace

Expr annotation() { return sql::call("annotation of the join", {}); }

Range sql_range(const std::string& function, const Measured& measured) {
  if (function == "sum")
    return {sql::when(measured.some, measured.low), sql::when(measured.some, measured.high), measured.null};
  if (function == "max") return {sql::coalesce(measured.low, measured.edge), measured.high, measured.null};
  if (function == "min") return {measured.low, sql::coalesce(measured.high, measured.edge), measured.null};
  return {measured.low, measured.high, measured.null};
}

bool Measurer::counts_distinct(const Track& track) { return track.start.is_call(kDistinctValues); }

/// The row's value in every repair that keeps its facts, or NULL if it may have none.
Expr Measurer::firm(const Range& value, const Expr& end) const {
  const Expr& sure = joined_.sure;
  return sql::when(same(value.null, sql::is_null(end)) ? sure : sql::all_of({sure, sql::negate(value.null)}), end);
}

std::pair<Expr, Expr> Measurer::count(const Range& value, const std::string& name, Measured& out) {
  const auto counted = [](const Expr& rows) {
    return rows.kind == Expr::Kind::Literal ? sql::count_rows() : sql::aggregate("count", rows);
  };
  out.row_count = counted(value.low);
  return {tracks_.add(TrackKind::SumLow, counted(firm(value, value.low)), name + " least"),
          tracks_.add(TrackKind::SumHigh, out.row_count, name + " most")};
}

std::pair<Expr, Expr> Measurer::sum(const Range& value, const std::string& name, Measured& out) {
  const auto side = [&](TrackKind kind, const Expr& end, const char* comparison, const std::string& wish) {
    // A row that may be missing counts where that makes the bound wider.
    const Expr row = same(firm(value, end), end)
                         ? end
                         : sql::when(sql::compare(end, comparison, sql::integer(0)), end, firm(value, end));
    out.row_sum = sql::aggregate("sum", row);
    return tracks_.add(kind, sql::coalesce(out.row_sum, zero_of(row.type.widened())), wish);
  };
  return {side(TrackKind::SumLow, value.low, "<", name + " least"),
          side(TrackKind::SumHigh, value.high, ">", name + " most")};
}

/// Folds "is this value there?" for each value, then counts. That is sound, and exact only where the two sides meet.
void Measurer::count_distinct(const Measure& measure, Measured& out) {
  Joined joined = joined_;
  const Expr& value = measure.aggregate.args[0];
  joined.where = sql::all_of({joined.where, sql::not_null(value)});
  const Track there{TrackKind::SureMax, any_row(joined.sure), tracks_.names().make("there")};
  const std::vector<Item> keys = surebound::joined(keys_, {{value, tracks_.names().make(measure.name + " value")}});
  out.by_value = lineage_of(planner_, joined, keys, {there.start}, tracks_.names());
  const Step values = planner_.program().add(
      measure.name + " values", combined(fold_parts(planner_, *out.by_value, {there}), out.by_value->keys, {there}));
  const Expr start = sql::call(kDistinctValues, {sql::text(measure.name)}, Type::bigint());
  out.low = tracks_.add(TrackKind::SumLow, start, measure.name + " least");
  out.high = tracks_.add(TrackKind::SumHigh, start, measure.name + " most");
  distinct_parts_.push_back(
      sql::select(surebound::joined(sql::pass(sql::fields_of(keys_)),
                                    {{over_one_row(sql::aggregate("count", there.column())), out.low.name},
                                     {over_one_row(sql::count_rows()), out.high.name}}),
                  values.source()));
}

/// Between the least and the greatest row, and between the quotients of the ends of sum and count.
void Measurer::average(const Range& value, const std::string& name, Measured& out) {
  const auto [sum_low, sum_high] = sum(value, name + " sum", out);
  const auto [count_low, count_high] = count(value, name + " count", out);
  const Expr fewest = sql::greatest({count_low, sql::integer(1)});
  const auto end = [&](const Expr& total, const char* comparison, TrackKind kind, const Expr& row) {
    const Expr edge = tracks_.add(kind, sql::aggregate(kind == TrackKind::Min ? "min" : "max", row),
                                  name + (kind == TrackKind::Min ? " least row" : " greatest row"));
    const std::vector<Expr> both = {
        quotient(total, sql::when(sql::compare(total, comparison, sql::integer(0)), count_high, fewest)),
        sql::cast(edge, Type::real())};
    return sql::when(sql::compare(count_high, ">", sql::integer(0)),
                     kind == TrackKind::Min ? sql::greatest(both) : sql::least(both));
  };
  // Where sum and count are fixed, rounding must not set the two ends apart.
  const Expr fixed = sql::all_of({sql::equal(sum_low, sum_high), sql::equal(count_low, count_high),
                                  sql::compare(count_low, ">", sql::integer(0))});
  out.low = sql::when(fixed, quotient(sum_low, count_low), end(sum_low, ">=", TrackKind::Min, value.low));
  out.high = sql::when(fixed, quotient(sum_low, count_low), end(sum_high, "<=", TrackKind::Max, value.high));
}

/// Each of the n additions, in our order and in the engine's, is off by at most 2^-53 of n times the largest value. Two
/// values have only one order, and small multiples of 2^-10 add up without rounding.
Expr Measurer::slack(const Range& value, const Measure& measure) {
  const auto real = [](const char* name, std::vector<Expr> args) {
    return sql::call(name, std::move(args), Type::real());
  };
  const auto number = [](const char* text) { return sql::literal(text, Type::real()); };
  const auto off_grid = [&](const Expr& end) {
    const Expr units = real("*", {end, number("1024")});
    return sql::when(sql::compare(real("abs", {end}), "<", number("1e12")),
                     sql::compare(units, "<>", real("floor", {units})), sql::not_null(end));
  };
  const bool one_end = same(value.low, value.high);
  const Expr size =
      one_end ? real("abs", {value.low}) : sql::greatest({real("abs", {value.low}), real("abs", {value.high})});
  const Expr largest = tracks_.add(TrackKind::Max, sql::aggregate("max", size), measure.name + " largest");
  const Expr rough =
      tracks_.add(TrackKind::Max, any_row(one_end ? off_grid(value.low) : sql::boolean(true)), measure.name + " rough");
  const Expr rows = sql::cast(
      tracks_.add(TrackKind::SumHigh, sql::aggregate("count", value.low), measure.name + " rows"), Type::real());
  const Expr bulk = real("*", {rows, largest});
  const Expr rounds = sql::all_of({sql::compare(rows, ">", number("2")),
                                   sql::any_of({sql::not_null(rough), sql::compare(bulk, ">", number("1e12"))})});
  const Expr error = real("*", {measure.aggregate.name == "sum" ? real("*", {rows, bulk}) : bulk, number("4.5e-16")});
  return sql::when(sql::compare(largest, "<", number("1e250")), sql::when(rounds, error, number("0")), number("0"));
}

Measured Measurer::measured(const Measure& measure) {
  const std::string& function = measure.aggregate.name;
  const std::string& name = measure.name;
  const Expr written = measure.aggregate.args.empty() ? sql::integer(1) : measure.aggregate.args[0];
  const Range value = range_of(written.is_call(annotation().name) ? *joined_.weight : written);

  Measured out{.null = sql::boolean(false),
               .some = sql::boolean(true),
               .edge = sql::null(value.low.type),
               .promised = prover_.promise(factor_values({measure.aggregate}))};
  Expr reached = sql::boolean(false);
  const bool maximum = function == "max";
  if (measure.aggregate.distinct) {
    count_distinct(measure, out);
  } else if (function == "count" || function == "sum") {
    std::tie(out.low, out.high) = function == "sum" ? sum(value, name, out) : count(value, name, out);
    const bool promised = out.promised.low && out.promised.high;
    if (measure.judged)
      reached = prover_.proven(promised, function == "sum" && promised ? prover_.none_negative(measure.aggregate, name)
                                                                       : sql::boolean(true));
  } else if (function == "avg") {
    average(value, name, out);
  } else {
    out.row_best = sql::aggregate(function, maximum ? value.high : value.low);
    const Expr worst = sql::aggregate(function, firm(value, maximum ? value.low : value.high));
    (maximum ? out.low : out.high) =
        tracks_.add(maximum ? TrackKind::SureMax : TrackKind::SureMin, worst, name + " worst");
    (maximum ? out.high : out.low) =
        tracks_.add(maximum ? TrackKind::Max : TrackKind::Min, out.row_best, name + " best");
    if (measure.detailed)
      out.edge = tracks_.add(maximum ? TrackKind::Min : TrackKind::Max,
                             sql::aggregate(maximum ? "min" : "max", maximum ? value.low : value.high), name + " last");
    if (measure.judged) reached = prover_.proven(out.promised.low, sql::boolean(true));
  }
  if (measure.decides && (function == "sum" || function == "avg") && written.type.kind == Type::Kind::Float)
    out.slack = slack(value, measure);
  Expr meet = sql::not_distinct(out.low, out.high);
  if (function != "count" && (measure.detailed || function == "avg")) {
    const Expr may_lack = sql::is_null(tracks_.add(
        TrackKind::SureMax, any_row(sql::all_of({joined_.sure, sql::negate(value.null)})), name + " surely has"));
    out.null =
        total_
            ? may_lack
            : sql::all_of({may_lack, sql::not_null(tracks_.add(TrackKind::Max, any_row(value.null), name + " lacks"))});
    out.some = sql::not_null(tracks_.add(TrackKind::Max, any_row(sql::not_null(value.low)), name + " has"));
    if (function == "avg" && measure.judged)
      meet = sql::all_of({meet, sql::any_of({prover_.attainable(), sql::negate(may_lack), sql::negate(out.some)})});
  }
  out.exact = sql::any_of({std::move(reached), std::move(meet)});
  return out;
}

}  // namespace surebound
