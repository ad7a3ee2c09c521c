#include "call.h"

namespace surebound::cli {
namespace {

constexpr long long kConflictsOnScreen = 20;

Status run_why(Call& call) {
  const OutputOptions output = call.output_options(kConflictsOnScreen);
  const Query query = call.query();
  const Why why = call.database().why(query, call.target(), call.config().options);
  if (output.format != Format::Table && !why.conflicts.empty()) call.terminal().note(why.meaning);
  call.write([&](const Sink& sink) { write_why(why, output, sink); });
  return Done;
}

}  // namespace

Command why_command() {
  return {"why",
          "List the conflicts behind a range, the weightiest first, with their rival rows",
          "SQL",
          "surebound why --table orders.csv --key orders=id --row region=North \\\n    \"SELECT region, sum(amount) AS "
          "total FROM orders GROUP BY region\"",
          {source_options(), question_options(), target_options(), solver_options(), row_output_options()},
          run_why};
}

}  // namespace surebound::cli
