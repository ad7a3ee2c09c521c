// Database::query: the fold, then the solver for the lines that the fold left unproven.
#include "answer/inexact.h"
#include "base/text.h"
#include "syntax/build.h"

namespace surebound {
namespace {

void solve_and_explain(Prepared& prepared) {
  if (prepared.plan.always_exact) return;
  std::optional<Tightened> tightened;
  std::string refusal;
  const bool open = prepared.count_lines(unproven(prepared.plan)) > 0;
  try {
    if (open && prepared.options.solver) {
      tightened = tighten(prepared.runner, prepared.plan, prepared.query.having,
                          {prepared.budget(), prepared.options.certain_only && !prepared.query.limit});
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::Limit) throw;
    refusal = concat(error.what(), ", which is the solver's limit");
  }
  const bool plain = sql::is_false(prepared.plan.grouping.loose) && !prepared.query.limit &&
                     !computes_with_ranges(prepared.plan.outputs);
  if (open || !plain) explain_inexact(prepared, tightened, refusal);
}

}  // namespace

Answer Database::query(const Query& query, const QueryOptions& options) {
  return state_->run([&] {
    const Switches switches = Switches::without(options.without);
    using enum Marked::Extent;
    Marked marked{!switches.quiet_columns                         ? Whole
                  : options.certain_only && switches.certain_only ? ForCertainRows
                                                                  : ColumnsRead};
    if (!switches.whole_marks) marked.from_rows = 0;
    std::optional<Prepared> chosen(std::in_place, *state_, query, options, marked);
    if (chosen->lacks_marks() && !(chosen->plan.grouping.children_first && chosen->plan.always_exact)) {
      chosen.emplace(*state_, query, options, Marked{ColumnsRead, marked.from_rows});
    }
    Prepared& prepared = *chosen;
    const ProgressStep step(prepared.session.control(), "joining and folding");
    if (prepared.plan.always_exact && switches.streaming) {
      prepared.runner.store_kept(false);
      prepared.runner.reach(prepared.plan.lines);
    } else {
      prepared.store_lines();
      solve_and_explain(prepared);
    }
    Answer answer = prepared.answer();
    // An error in the data or the cache should come from this call, and not from reading its rows.
    answer.rows.source().start();
    return answer;
  });
}

}  // namespace surebound
