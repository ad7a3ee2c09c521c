#include "answer/prepared.h"

#include <thread>

#include "base/text.h"
#include "semiring/all.h"
#include "syntax/build.h"

namespace surebound {
namespace {

QueryOptions checked(QueryOptions options) {
  if (!(options.time_limit >= 0)) throw Error(ErrorCode::Usage, "the time limit must be zero or more seconds");
  for (const std::string& name : options.without) {
    if (has(switch_names(), name) || !Switches::without({name}).attack_order) continue;
    throw Error(ErrorCode::Usage, concat("there is no plan or method ", in_quotes(name), " to switch off"),
                near_names(name, switch_names()));
  }
  return options;
}

}  // namespace

Prepared::Prepared(Database::State& state, const Query& asked, const QueryOptions& given, Marked marked)
    : options(checked(given)),
      session(state, semiring_of(asked)),
      query(session.bind(asked, marked)),
      plan(plan_query(query, session.marks(),
                      {Switches::without(options.without), options.certain_only, options.compare})),
      runner(session.runner(plan.program)) {
  for (const std::string& note : plan.notes) session.control().note(note);
}

bool Prepared::lacks_marks() const {
  return has_any(session.marks(), [](const auto& entry) { return entry.second.unmarked; });
}

void Prepared::store_lines() {
  const ProgressStep step(session.control(), "joining and folding");
  const Grouping& grouping = plan.grouping;
  runner.store_kept(options.solver);
  // Where the attack graph promises too little, the solver is sure to be needed, and the join should not run twice.
  const bool promised = grouping.promised.low &&
                        !has_any(grouping.measured, [](const Measured& measured) { return !measured.promised.high; });
  if (options.solver && !promised && !grouping.children_first && grouping.joined.slots.size() > 1)
    runner.keep(grouping.lineage.step);
  runner.store(plan.lines);
}

long long Prepared::count_lines(const Expr& condition) {
  return runner.connection()
      .run(runner.local(sql::select({{sql::count_rows(), "lines"}}, plan.lines.source(), condition)))
      .integer();
}

solve::Budget Prepared::budget() const {
  constexpr double kForEver = 1e9;
  const std::chrono::duration<double> limit(options.solver ? std::min(options.time_limit, kForEver) : 0);
  const int threads = session.settings().threads > 0
                          ? session.settings().threads
                          : static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
  return {std::chrono::steady_clock::now() + std::chrono::duration_cast<std::chrono::steady_clock::duration>(limit),
          &session.control(), threads, options.without};
}

Answer Prepared::answer() {
  std::unique_ptr<Rows::Source> source = session.rows(runner.local(plan.result), plan.columns);
  for (std::size_t i = 0; query.semiring && traits_of(*query.semiring).reversed() && i < plan.columns.size(); ++i) {
    if (plan.columns[i].range.empty()) continue;
    source->infinite.push_back(i);
    source->columns[i].type = "DOUBLE";
  }
  Answer answer{Rows(std::move(source))};
  for (const TablePtr& table : query.tables) {
    if (session.marks().contains(table.get()) && !lacks_marks()) answer.tables.push_back(session.summary(*table));
  }
  return answer;
}

}  // namespace surebound
