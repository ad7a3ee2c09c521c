#include "surebound/explain.h"

#include "call.h"

namespace surebound::cli {
namespace {

Status run_explain(Call& call) {
  call.check_out();
  const std::string format = call.format_among({"text", "json", "dot", "svg", "latex"});
  const Query query = call.query();
  if (format == "latex") {
    call.write_text(rewriting_of(call.database(), query).latex() + "\n");
    return Done;
  }
  const auto draw = format == "json"  ? explanation_json
                    : format == "dot" ? explanation_dot
                    : format == "svg" ? explanation_svg
                                      : explanation_text;
  call.write_text(draw(explain(call.database(), query, call.config().options)));
  return Done;
}

}  // namespace

Command explain_command() {
  return {"explain",
          "Say why a query is easy or hard: its attack graph, class, rewriting and plan",
          "SQL",
          "surebound explain --rule 'q() :- R(x; y), S(y; z)'",
          {source_options(),
           question_options(),
           solver_options(),
           {"Output",
            {{"format",
              "FORMAT",
              "By default text; dot and svg draw the graph, and latex gives the rewriting",
              {"text", "json", "dot", "svg", "latex"}},
             out_option()}}},
          run_explain};
}

}  // namespace surebound::cli
