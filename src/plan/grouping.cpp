#include "plan/grouping.h"

#include "plan/tree_fold.h"
#include "syntax/build.h"

namespace surebound {
namespace {

using TrackKind = Track::Kind;

/// 1 where the condition holds, else NULL: a value of the Boolean semiring that min and max can fold on every engine.
Expr flag(Expr condition) { return sql::when(std::move(condition), sql::integer(1)); }

Expr any_row(Expr condition) {
  return sql::is_true(condition) || sql::is_false(condition) ? flag(std::move(condition))
                                                             : sql::aggregate("max", flag(std::move(condition)));
}

Expr zero_of(const Type& type) { return sql::cast(sql::integer(0), type); }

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

class GroupingPlanner {
 public:
  GroupingPlanner(Planner& planner, const GroupingRequest& request)
      : planner_(planner), request_(request), tracks_({}) {
    std::vector<Expr> values;
    for (const Item& key : request.keys) {
      tracks_.names().reserve(key.alias);
      outputs_.push_back(key.expr);
      extend(keys_, stored_items(key.expr, key.alias, is_ranged(key.expr)));
    }
    for (const Measure& measure : request.measures) values.push_back(measure.aggregate);
    result_.joined = planner.join(request.join, outputs_, values);
    result_.keys = sql::fields_of(keys_);
    result_.children_first = suits_tree_fold(planner, request, result_.joined);
  }

  Grouping plan() {
    const Joined& joined = result_.joined;
    result_.promised = promise({});
    result_.possible = sql::boolean(true);
    if (result_.children_first && request_.certain_only && request_.measures.empty() && result_.promised.low)
      return only_certain();

    result_.certain = request_.total ? sql::boolean(true)
                                     : sql::not_null(tracks_.add(TrackKind::SureMax, any_row(joined.sure), "present"));
    if (keys_.empty() && !request_.total)
      result_.possible = sql::not_null(tracks_.add(TrackKind::Max, sql::integer(1), "possible"));
    result_.loose = request_.judged ? looseness() : sql::boolean(true);
    for (const Measure& measure : request_.measures) result_.measured.push_back(measured(measure));
    result_.decided = sql::boolean(request_.total);
    if (request_.judged && !request_.total)
      result_.decided = sql::any_of({proven(result_.promised.low, sql::boolean(true)), result_.certain});

    std::vector<Expr> needed;
    std::vector<Track> own;
    for (const Track& track : tracks_.all()) {
      if (track.start.is_call("distinct values")) continue;
      own.push_back(track);
      needed.push_back(track.start);
    }
    result_.lineage = lineage_of(planner_, joined, keys_, needed, tracks_.names());
    std::vector<Select> parts = result_.children_first ? tree_fold_parts(planner_, request_.join, joined, keys_, own)
                                                       : fold_parts(planner_, result_.lineage, own);
    extend(parts, std::move(distinct_parts_));
    for (Select& part : parts) align(part);
    result_.folded = planner_.program().add("folded", combined(std::move(parts), result_.keys, tracks_.all()));
    return std::move(result_);
  }

 private:
  Grouping only_certain() {
    result_.lineage = lineage_of(planner_, result_.joined, keys_, {}, tracks_.names());
    result_.folded = planner_.program().add("certain", certain_rows(planner_, request_.join, result_.joined, keys_));
    result_.certain = result_.decided = sql::boolean(true);
    result_.loose = sql::boolean(false);
    return std::move(result_);
  }

  /// Gives a part every track, with the zero for those that it lacks.
  void align(Select& part) const {
    std::vector<Item> items(part.items.begin(), part.items.begin() + keys_.size());
    for (const Track& track : tracks_.all()) {
      const auto found = std::find_if(part.items.begin(), part.items.end(),
                                      [&](const Item& item) { return item.alias == track.name; });
      items.push_back(found != part.items.end()
                          ? *found
                          : Item{track.adds() ? zero_of(track.start.type) : sql::null(track.start.type), track.name});
    }
    part.items = std::move(items);
  }

  Exactness promise(const std::vector<Expr>& values) const {
    const Joined& joined = result_.joined;
    if (!joined.only_tables) return {};
    return exactness_of(shape_of(request_.join, outputs_, values, joined.data), joined.order);
  }

  Expr looseness() {
    std::vector<Expr> firm = {result_.joined.sure};
    for (const Measure& measure : request_.measures) {
      for (const Expr& value : measure.aggregate.args) firm.push_back(range_of(value).is_point());
    }
    for (const Expr& output : outputs_) firm.push_back(range_of(output).is_point());
    const Expr loose = sql::negate(sql::all_of(std::move(firm)));
    return sql::is_false(loose) ? loose : sql::not_null(tracks_.add(TrackKind::Max, any_row(loose), "loose"));
  }

  /// Every row of the group's lineage stands in some repair.
  Expr attainable() {
    std::vector<Expr> gated;
    for (std::size_t i = 0; i < result_.joined.slots.size(); ++i) {
      if (!planner_.sources()[result_.joined.slots[i].source].table)
        gated.push_back(sql::not_null(numbered_slot(0, i).fact));
    }
    const Expr free = gated.empty()
                          ? sql::boolean(true)
                          : sql::is_null(tracks_.add(TrackKind::Max, flag(sql::any_of(std::move(gated))), "gated"));
    return sql::all_of({sql::negate(result_.loose), free});
  }

  /// All the group's marks are in one slot. Its blocks are then independent, whatever the query. The children-first
  /// fold lacks this: it bounds each parent row apart, though two may want different facts of one block.
  Expr one_slot() {
    const std::size_t count = result_.joined.slots.size();
    if (count <= 1 || result_.children_first) return sql::boolean(!result_.children_first);
    Expr first = sql::null(Type::integer());
    Expr last = first;
    for (std::size_t i = 0; i < count; ++i) {
      first = sql::when(sql::not_null(numbered_slot(0, count - 1 - i).fact), sql::integer(count - 1 - i), first);
      last = sql::when(sql::not_null(numbered_slot(0, i).fact), sql::integer(i), last);
    }
    return sql::not_distinct(tracks_.add(TrackKind::Min, first, "first mark"),
                             tracks_.add(TrackKind::Max, last, "last mark"));
  }

  Expr proven(bool promised, const Expr& provided) {
    if (promised && sql::is_true(provided)) return attainable();
    return sql::all_of({attainable(), sql::any_of({promised ? provided : sql::boolean(false), one_slot()})});
  }

  Expr none_negative(const Expr& aggregate, const std::string& name) {
    if (result_.joined.slots.size() <= 1 && !result_.children_first) return sql::boolean(true);
    std::vector<Expr> signs;
    for (const auto& [factor, guard] : factors_of(aggregate)) {
      if (!factor.type.is_number()) continue;
      const Expr least = tracks_.add(TrackKind::Min, sql::aggregate("min", range_of(sql::when(guard, factor)).low),
                                     name + " least row");
      signs.push_back(sql::negate(sql::holds(sql::compare(least, "<", sql::integer(0)))));
    }
    return sql::all_of(std::move(signs));
  }

  /// The row's value in every repair that keeps its facts, or NULL if it may have none.
  Expr firm(const Range& value, const Expr& end) const {
    const Expr& sure = result_.joined.sure;
    return sql::when(same(value.null, sql::is_null(end)) ? sure : sql::all_of({sure, sql::negate(value.null)}), end);
  }

  std::pair<Expr, Expr> count(const Range& value, const std::string& name, Measured& out) {
    const auto counted = [](const Expr& rows) {
      return rows.kind == Expr::Kind::Literal ? sql::count_rows() : sql::aggregate("count", rows);
    };
    out.row_count = counted(value.low);
    return {tracks_.add(TrackKind::SumLow, counted(firm(value, value.low)), name + " least"),
            tracks_.add(TrackKind::SumHigh, out.row_count, name + " most")};
  }

  std::pair<Expr, Expr> sum(const Range& value, const std::string& name, Measured& out) {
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
  void count_distinct(const Measure& measure, Measured& out) {
    Joined joined = result_.joined;
    const Expr& value = measure.aggregate.args[0];
    joined.where = sql::all_of({joined.where, sql::not_null(value)});
    const Track there{TrackKind::SureMax, any_row(joined.sure), tracks_.names().make("there")};
    const std::vector<Item> keys = surebound::joined(keys_, {{value, tracks_.names().make(measure.name + " value")}});
    out.by_value = lineage_of(planner_, joined, keys, {there.start}, tracks_.names());
    const Step values = planner_.program().add(
        measure.name + " values", combined(fold_parts(planner_, *out.by_value, {there}), out.by_value->keys, {there}));
    const Expr start = sql::call("distinct values", {sql::text(measure.name)}, Type::bigint());
    out.low = tracks_.add(TrackKind::SumLow, start, measure.name + " least");
    out.high = tracks_.add(TrackKind::SumHigh, start, measure.name + " most");
    distinct_parts_.push_back(
        sql::select(surebound::joined(sql::pass(result_.keys),
                                      {{over_one_row(sql::aggregate("count", there.column())), out.low.name},
                                       {over_one_row(sql::count_rows()), out.high.name}}),
                    values.source()));
  }

  /// Between the least and the greatest row, and between the quotients of the ends of sum and count.
  void average(const Range& value, const std::string& name, Measured& out) {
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

  Measured measured(const Measure& measure) {
    const std::string& function = measure.aggregate.name;
    const std::string& name = measure.name;
    const Expr written = measure.aggregate.args.empty() ? sql::integer(1) : measure.aggregate.args[0];
    const Range value = range_of(written.is_call(annotation().name) ? *result_.joined.weight : written);

    Measured out{.null = sql::boolean(false),
                 .some = sql::boolean(true),
                 .edge = sql::null(value.low.type),
                 .promised = promise(factor_values({measure.aggregate}))};
    Expr reached = sql::boolean(false);
    const bool maximum = function == "max";
    if (measure.aggregate.distinct) {
      count_distinct(measure, out);
    } else if (function == "count" || function == "sum") {
      std::tie(out.low, out.high) = function == "sum" ? sum(value, name, out) : count(value, name, out);
      const bool promised = out.promised.low && out.promised.high;
      if (measure.judged)
        reached = proven(promised,
                         function == "sum" && promised ? none_negative(measure.aggregate, name) : sql::boolean(true));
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
        out.edge =
            tracks_.add(maximum ? TrackKind::Min : TrackKind::Max,
                        sql::aggregate(maximum ? "min" : "max", maximum ? value.low : value.high), name + " last");
      if (measure.judged) reached = proven(out.promised.low, sql::boolean(true));
    }
    Expr meet = sql::not_distinct(out.low, out.high);
    if (function != "count" && (measure.detailed || function == "avg")) {
      const Expr may_lack = sql::is_null(
          tracks_.add(TrackKind::SureMax, any_row(sql::all_of({result_.joined.sure, sql::negate(value.null)})),
                      name + " surely has"));
      out.null = request_.total
                     ? may_lack
                     : sql::all_of({may_lack,
                                    sql::not_null(tracks_.add(TrackKind::Max, any_row(value.null), name + " lacks"))});
      out.some = sql::not_null(tracks_.add(TrackKind::Max, any_row(sql::not_null(value.low)), name + " has"));
      if (function == "avg" && measure.judged)
        meet = sql::all_of({meet, sql::any_of({attainable(), sql::negate(may_lack), sql::negate(out.some)})});
    }
    out.exact = sql::any_of({std::move(reached), std::move(meet)});
    return out;
  }

  Planner& planner_;
  const GroupingRequest& request_;
  Tracks tracks_;
  std::vector<Expr> outputs_;
  std::vector<Item> keys_;
  std::vector<Select> distinct_parts_;
  Grouping result_;
};

}  // namespace

Expr annotation() { return sql::call("annotation of the join", {}); }

Range sql_range(const std::string& function, const Measured& measured) {
  if (function == "sum")
    return {sql::when(measured.some, measured.low), sql::when(measured.some, measured.high), measured.null};
  if (function == "max") return {sql::coalesce(measured.low, measured.edge), measured.high, measured.null};
  if (function == "min") return {measured.low, sql::coalesce(measured.high, measured.edge), measured.null};
  return {measured.low, measured.high, measured.null};
}

Grouping plan_grouping(Planner& planner, const GroupingRequest& request) {
  return GroupingPlanner(planner, request).plan();
}

}  // namespace surebound
