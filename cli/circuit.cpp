#include <cctype>

#include "call.h"
#include "surebound/explain.h"
#include "surebound/message.h"

namespace surebound::cli {
namespace {

bool looks_like_sql(const std::string& text) {
  std::size_t at = text.find_first_not_of(" \t\r\n(");
  while (at != std::string::npos && text.compare(at, 2, "--") == 0)
    at = text.find_first_not_of(" \t\r\n(", text.find('\n', at));
  std::string word;
  for (; at < text.size() && (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_'); ++at) {
    word += static_cast<char>(std::tolower(static_cast<unsigned char>(text[at])));
  }
  return word == "select" || word == "with" || word == "from";
}

bool names_tables(const Call& call) { return call.has("table") || call.has("db") || call.has("config"); }

Circuit made_circuit(Call& call) {
  const Query query = call.query();
  const bool is_query = !call.has("formula") && (query.language == Query::Language::Rule || looks_like_sql(query.text));
  const Formula formula = is_query ? rewriting_of(call.database(), query) : Formula(query.text);
  const Semiring semiring = query.semiring.value_or(Semiring::Boolean);
  if (call.has("domain")) {
    Circuit circuit = Circuit::for_domain(formula, *call.count("domain"), semiring);
    if (call.has("eval") && names_tables(call)) circuit.annotate(call.database());
    return circuit;
  }
  const Settings& settings = call.config().settings;
  if (settings.tables.empty() && settings.database.empty()) {
    throw Error(ErrorCode::Usage, "a circuit needs a domain or facts", "give --domain N, or tables");
  }
  return Circuit::grounded(call.database(), formula, semiring);
}

Circuit loaded_circuit(Call& call) {
  for (const char* option : {"", "file", "rule", "formula", "domain"}) {
    if (call.has(option))
      throw Error(ErrorCode::Usage, "--load takes no query, formula or --domain", "the saved circuit has its own");
  }
  Circuit circuit = Circuit::from_json(read_text(call.value("load")));
  if (call.has("semiring")) circuit.set_semiring(*call.config().semiring);
  if (names_tables(call)) circuit.annotate(call.database());
  return circuit;
}

Status run_circuit(Call& call) {
  call.check_out();
  Circuit circuit = call.has("load") ? loaded_circuit(call) : made_circuit(call);
  for (const std::string& change : call.values("set")) {
    const std::size_t equals = change.rfind('=');
    if (equals == std::string::npos) throw Error(ErrorCode::Usage, "--set takes FACT=VALUE, not " + in_quotes(change));
    circuit.annotate(change.substr(0, equals), change.substr(equals + 1));
  }
  const std::string figures = "depth " + std::to_string(circuit.depth()) + ", size " + std::to_string(circuit.size()) +
                              " (" + counted(circuit.inputs(), "input") + ", " + counted(circuit.outputs(), "output") +
                              ")";
  const std::string format = call.format_among({"text", "json", "dot", "csv"});
  const bool wants_value =
      call.has("eval") || ((call.has("load") || call.has("set")) && format == "text" && call.value("format") != "text");
  if (wants_value || format == "csv" || format == "table") {
    if (format == "dot" || call.value("format") == "text")
      throw Error(ErrorCode::Usage, "values are written as table, csv or json");
    const OutputOptions output = call.output_options();
    Rows rows = circuit.evaluate();
    call.write([&](const Sink& sink) { write_rows(rows, output, sink); });
  } else if (format == "text") {
    call.write_text("The circuit of " + printable(circuit.formula()) + "\nhas " + figures + ".\n");
  } else {
    call.write_text(format == "dot" ? circuit.dot() : circuit.json());
    if (call.has("out")) call.terminal().note("the circuit has " + figures);
  }
  return Done;
}

}  // namespace

Command circuit_command() {
  return {"circuit",
          "Build the K-circuit of a rewriting or a formula, or evaluate a saved one under new annotations",
          "SQL|FORMULA",
          "surebound circuit --rule 'q() :- R(x; y), S(y; z)' --domain 3 --out path.json\n"
          "  surebound circuit --load path.json --semiring bag --set 'R(1, 2)=3' --set 'S(2, 3)=4'",
          {source_options(),
           question_options(),
           {"Question", {{"formula", "FORMULA", "A formula of L_K, as for eval"}}},
           {"Circuit",
            {{"domain", "N", "For all databases with N values, in place of the facts at hand"},
             {"load", "FILE", "Evaluate a saved circuit; tables given replace its annotations"},
             {"set", "FACT=VALUE", "Annotate one input anew, as in 'R(a, b)=3'", {}, true},
             {"eval", "", "Print the circuit's value, in place of the circuit"}}},
           {"Output",
            {{"format",
              "FORMAT",
              "text gives depth and size, json and dot the circuit, table and csv its value",
              {"text", "json", "dot", "table", "csv"}},
             out_option()}}},
          run_circuit};
}

}  // namespace surebound::cli
