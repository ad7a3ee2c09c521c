#include "call.h"
#include "surebound/message.h"

namespace surebound::cli {
namespace {

Status run_witness(Call& call) {
  if (!call.has("bound"))
    throw Error(ErrorCode::Usage, "witness needs --bound", "give low or high, or under a semiring worst or best");
  if (call.value("out").empty()) throw Error(ErrorCode::Usage, "witness needs --out, the folder for its files");
  const std::string name = call.value("bound");
  const Bound bound = name == "low"     ? Bound::Low
                      : name == "high"  ? Bound::High
                      : name == "worst" ? Bound::Worst
                                        : Bound::Best;
  const Format format = call.has("format") ? format_named(call.value("format")) : Format::Parquet;
  const Query query = call.query();
  Witness witness = call.database().witness(query, bound, call.target(), call.config().options);

  call.terminal().set_progress("writing the witness");
  const std::vector<std::string> paths = save_witness(witness, call.value("out"), format, call.config().settings);
  call.terminal().set_progress({});
  const std::string value = witness.value.is_null() ? "NULL" : witness.value.text;
  call.terminal().note(witness.reaches_bound ? "this repair reaches the " + name + " bound, " + value
                                             : "this repair gives " + value +
                                                   ": the best found, but not proven to reach the " + name + " bound");
  for (const std::string& path : paths) call.terminal().print(printable(path) + "\n");
  return Done;
}

}  // namespace

Command witness_command() {
  return {"witness",
          "Write a repair that reaches a bound",
          "SQL",
          "surebound witness --table orders.csv --key orders=id --bound low --out repair \\\n    \"SELECT sum(amount) "
          "FROM orders\"",
          {source_options(),
           question_options(),
           target_options(),
           {"Range", {{"bound", "BOUND", "The end to reach", {"low", "high", "worst", "best"}}}},
           solver_options(),
           {"Output",
            {{"out", "DIR", "The folder, which gets a file for each keyed table"},
             {"format", "FORMAT", "By default parquet", {"parquet", "csv", "json"}}}}},
          run_witness};
}

}  // namespace surebound::cli
