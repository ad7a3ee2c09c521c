#include "call.h"
#include "surebound/logic.h"

namespace surebound::cli {
namespace {

std::string shown(const Formula& formula, const std::string& form) {
  if (form == "latex") return formula.latex();
  if (form == "expansion") return formula.expanded().text();
  if (form == "first-order") return formula.to_first_order().text();
  return form == "lk" ? formula.from_first_order().text() : formula.text();
}

Status run_eval(Call& call) {
  if (call.has("") == call.has("file")) {
    throw Error(ErrorCode::Usage, "eval needs one formula", "give it as an argument in quotes, or with --file");
  }
  const Formula formula(call.text());
  if (call.has("show")) {
    call.write_text(shown(formula, call.value("show")) + "\n");
    return Done;
  }
  OutputOptions output = call.output_options();
  bool is_zero = output.format != Format::Parquet;
  output.on_row = [&](const Row&) { is_zero = false; };
  Rows rows = evaluate(call.database(), formula, call.config().semiring.value_or(Semiring::Boolean));
  call.write([&](const Sink& sink) { write_rows(rows, output, sink); });
  if (is_zero) call.terminal().note("there is no line, since the formula's value is the zero");
  return Done;
}

}  // namespace

Command eval_command() {
  return {"eval",
          "Print the value of a formula of the logic L_K, wherever it is not the zero",
          "FORMULA",
          "surebound eval --table R.csv --weight R=w --semiring bag \\\n    'exists x . min[R(x, y)] y . R(x, y)'",
          {source_options(),
           {"Question",
            {{"file", "FILE", "Read the formula from a file, or with - from standard input"},
             semiring_option("By default boolean"),
             {"show",
              "FORM",
              "Print the formula in place of its value: as read, in LaTeX, without guards, in first-order logic, or "
              "from that in L_K",
              {"text", "latex", "expansion", "first-order", "lk"}}}},
           row_output_options()},
          run_eval};
}

}  // namespace surebound::cli
