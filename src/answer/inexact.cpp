#include "answer/inexact.h"

#include "base/text.h"
#include "syntax/build.h"

namespace surebound {
namespace {

/// Why the fold alone may fall short on this query.
std::string fold_shortfall(const Prepared& prepared) {
  const Plan& plan = prepared.plan;
  const Grouping& grouping = plan.grouping;
  const auto uses = [&](const auto& test) {
    return has_any(plan.aggregates, [&](const Item& aggregate) { return test(aggregate.expr); });
  };

  if (!grouping.joined.only_tables) return "a union, subquery or outer join";
  if (grouping.joined.repeats_a_source()) return "a self-join";
  if (!grouping.promised.low) return "a cycle in the attack graph";
  if (!prepared.query.having.empty()) return "HAVING";
  if (uses([](const Expr& aggregate) { return aggregate.name == "avg"; })) return "an average";
  if (uses([](const Expr& aggregate) { return aggregate.distinct; })) return "count(DISTINCT)";
  if (computes_with_ranges(plan.quantities)) return "an expression over aggregates";
  const bool promised = !has_any(grouping.measured, [](const Measured& measured) { return !measured.promised.high; });
  return promised ? "negative values" : "a join or value that is no forest of key joins";
}

}  // namespace

void explain_inexact(Prepared& prepared, const std::optional<Tightened>& tightened, const std::string& refusal) {
  const Plan& plan = prepared.plan;
  Control& control = prepared.session.control();
  const auto about = [&](long long count) {
    return concat(counted(count, "line"), count == 1 ? " is" : " are", " sound but not proven exact: ");
  };
  const Expr undecided = sql::negate(plan.lines.column(kDecided));
  const Expr wanted =
      prepared.options.certain_only ? sql::any_of({plan.lines.column(kCertain), undecided}) : sql::boolean(true);
  const long long open = prepared.count_lines(sql::all_of({unproven(plan), wanted}));
  if (open > 0 && !refusal.empty()) {
    control.note(about(open) + refusal);
  } else if (open > 0 && !tightened) {
    control.note(concat(about(open), "with ", fold_shortfall(prepared), ", that takes the solver"));
  } else if (open > 0 && tightened->unfinished > 0) {
    control.note(concat(about(open), "the solver's time limit was reached", tightened->widest_gap.empty() ? "" : "; ",
                        tightened->widest_gap, "; --time-limit gives it more"));
  } else if (open > 0) {
    control.note(about(open) + (prepared.query.having.empty()
                                    ? "the numbers are infinite, or too far apart for the solver's exact arithmetic"
                                    : "HAVING turns on floating-point rounding, or compares more than sums, ratios and "
                                      "extremes with constants"));
  }
  if (prepared.options.certain_only && prepared.count_lines(undecided) > 0)
    control.note("some lines that are left out may be certain too, but that is not proven");

  const bool loose = !sql::is_false(plan.grouping.loose) && prepared.count_lines(plan.lines.column(kLoose)) > 0;
  const bool general = computes_with_ranges(plan.outputs);
  if (!loose && !general && !prepared.query.limit) return;
  Select inexact = sql::select({{sql::count_rows(), "lines"}}, sql::subquery(plan.result, "result"),
                               sql::negate(sql::column("", "_exact")));
  const long long shown = prepared.session.connection().run(prepared.runner.local(std::move(inexact))).integer();
  if (shown == 0 || (open > 0 && !loose && !general && shown <= open)) return;
  control.note(about(shown) +
               (loose ? "a comparison with an aggregate subquery, or a value from one, is bounded by intervals"
                : general && !prepared.query.limit
                    ? "an expression over aggregates that is neither linear nor a ratio is bounded by intervals"
                    : concat("ranges or ties overlap at the LIMIT",
                             general ? ", or an expression over aggregates is bounded by intervals" : "")));
}

}  // namespace surebound
