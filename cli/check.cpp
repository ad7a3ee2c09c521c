#include <algorithm>

#include "call.h"

namespace surebound::cli {
namespace {

Status run_check(Call& call) {
  const OutputOptions output = call.output_options();
  const std::vector<TableSummary> tables = call.database().check();
  if (tables.empty() && call.config().settings.tables.empty()) {
    throw Error(ErrorCode::Usage, "there is no table with a key to check",
                "give --table NAME=PATH and --key NAME=COLUMN");
  }
  for (const std::string& advice : call.database().advise()) call.terminal().note(advice);
  Rows rows = call.has("list") ? call.database().conflicts() : summary_rows(tables);
  call.write([&](const Sink& sink) { write_rows(rows, output, sink); });
  return std::ranges::any_of(tables, [](const TableSummary& table) { return table.conflicts > 0; }) ? Found : Done;
}

}  // namespace

Command check_command() {
  return {"check",
          "Count the conflicts of each keyed table, and exit 1 if there are any",
          "",
          "surebound check --table orders.csv --key orders=id --list",
          {source_options(), row_output_options(), {"Output", {{"list", "", "Print the rival rows of each conflict"}}}},
          run_check};
}

}  // namespace surebound::cli
