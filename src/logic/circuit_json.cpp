// The file format of circuits, which docs/theory.md describes. It is written a gate to a line.
#include <array>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "logic/circuit.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

using Json = nlohmann::json;
using OrderedJson = nlohmann::ordered_json;

constexpr const char* kCircuitFormat = "surebound-circuit";
constexpr int kCircuitVersion = 1;
/// In the order of Gates::Kind.
constexpr std::array<const char*, 7> kGateNames = {"input", "constant", "constant", "add", "multiply", "min", "not"};

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw Error(ErrorCode::Input, "this is not a sound circuit file: " + otherwise);
}

const Json& list_at(const Json& object, const char* field) {
  require(object.at(field).is_array(), concat(in_quotes(field), " is not a list"));
  return object.at(field);
}

std::uint32_t index_below(const Json& number, std::size_t end, const std::string& what) {
  require(number.is_number_unsigned() && number.get<std::size_t>() < end, what + " is out of range");
  return number.get<std::uint32_t>();
}

std::vector<std::uint32_t> indexes_at(const Json& object, const char* field, std::size_t end) {
  std::vector<std::uint32_t> indexes;
  for (const Json& number : list_at(object, field))
    indexes.push_back(index_below(number, end, concat("a number in ", in_quotes(field))));
  return indexes;
}

void read_gates(const Json& file, Network& circuit) {
  std::vector<Relation>& relations = circuit.inputs.relations;
  std::size_t relation = 0;
  for (const Json& gate : list_at(file, "gates")) {
    const std::string name = gate.at("kind").get<std::string>();
    const std::string which = concat("gate ", circuit.gates.size());
    if (name == "input") {
      while (relation < relations.size() && gate.at("table") != relations[relation].table) ++relation;
      require(relation < relations.size(), which + " is not among the inputs, in the order of the tables");
      const Json& value = gate.at("value");
      relations[relation].facts.push_back(
          {indexes_at(gate, "terms", circuit.inputs.domain.size()), value.is_null()        ? ""
                                                                    : value.is_string()    ? value.get<std::string>()
                                                                    : value.is_primitive() ? value.dump()
                                                                                           : "?"});
      require(relations[relation].facts.back().terms.size() == relations[relation].arity,
              which + " has the wrong number of terms");
      circuit.gates.add(Gates::Kind::Input);
      continue;
    }
    relation = relations.size();
    if (name == "constant") {
      require(gate.at("value") == "zero" || gate.at("value") == "one", which + " is neither the zero nor the one");
      circuit.gates.add(gate.at("value") == "one" ? Gates::Kind::One : Gates::Kind::Zero);
      continue;
    }
    const auto* known = std::find(kGateNames.begin(), kGateNames.end(), name);
    require(known != kGateNames.end(), concat(which, " has the unknown kind ", in_quotes(name)));
    const auto kind = static_cast<Gates::Kind>(known - kGateNames.begin());
    const auto from = indexes_at(gate, "from", circuit.gates.size());
    require(kind == Gates::Kind::Multiply ? from.size() == 2
            : kind == Gates::Kind::Not    ? from.size() == 1
                                          : !from.empty(),
            which + " has the wrong number of wires");
    circuit.gates.add(kind, from);
  }
}

Network read_circuit(const Json& file) {
  require(file.is_object() && file.value("format", "") == kCircuitFormat,
          concat("its format is not ", in_quotes(kCircuitFormat)));
  if (const int version = file.at("version").get<int>(); version != kCircuitVersion) {
    throw Error(ErrorCode::Input,
                concat("the circuit file has version ", version, ", but only version ", kCircuitVersion, " is known"),
                "make the circuit again, or use a newer Surebound");
  }
  Network circuit{.formula = file.at("formula").get<std::string>(), .grounded = file.at("grounded").get<bool>()};
  circuit.inputs.semiring = semiring_named(file.at("semiring").get<std::string>());
  circuit.inputs.rounded = file.at("rounded").get<bool>();
  for (const Json& value : list_at(file, "domain")) {
    circuit.inputs.domain.push_back(value.is_null() ? std::nullopt : std::optional(value.get<std::string>()));
  }
  for (const Json& table : list_at(file, "tables")) {
    circuit.inputs.relations.push_back({table.at("name").get<std::string>(), table.at("arity").get<std::size_t>()});
  }
  read_gates(file, circuit);
  circuit.variables = file.at("variables").get<Names>();
  for (const Json& output : list_at(file, "outputs")) {
    circuit.outputs.push_back({indexes_at(output, "binding", circuit.inputs.domain.size()),
                               index_below(output.at("gate"), circuit.gates.size(), "an output's gate")});
    require(circuit.outputs.back().binding.size() == circuit.variables.size(),
            "an output binds the wrong number of variables");
  }
  return circuit;
}

}  // namespace

std::string circuit_to_json(const Network& circuit) {
  const auto dump = [](const OrderedJson& value) {
    return value.dump(-1, ' ', false, OrderedJson::error_handler_t::replace);
  };
  OrderedJson head{{"format", kCircuitFormat},
                   {"version", kCircuitVersion},
                   {"formula", circuit.formula},
                   {"grounded", circuit.grounded},
                   {"semiring", name_of(circuit.inputs.semiring)},
                   {"rounded", circuit.inputs.rounded},
                   {"depth", depth_of(circuit)},
                   {"size", circuit.gates.size()},
                   {"variables", circuit.variables},
                   {"tables", OrderedJson::array()},
                   {"domain", OrderedJson::array()}};
  for (const auto& value : circuit.inputs.domain) head["domain"].push_back(value ? OrderedJson(*value) : OrderedJson());
  std::vector<std::string> gates;
  for (const Relation& relation : circuit.inputs.relations) {
    head["tables"].push_back({{"name", relation.table}, {"arity", relation.arity}});
    for (const Fact& fact : relation.facts) {
      const OrderedJson value = fact.annotation.empty() ? OrderedJson() : OrderedJson(fact.annotation);
      gates.push_back(dump({{"kind", "input"}, {"table", relation.table}, {"terms", fact.terms}, {"value", value}}));
    }
  }
  for (Gates::Gate gate = gates.size(); gate < circuit.gates.size(); ++gate) {
    const Gates::Kind kind = circuit.gates.kinds[gate];
    std::vector<std::string> from;
    for (const Gates::Gate earlier : circuit.gates.from(gate)) from.push_back(std::to_string(earlier));
    const std::string rest = !from.empty()              ? concat(R"("from":[)", join(from, ","), "]")
                             : kind == Gates::Kind::One ? R"("value":"one")"
                                                        : R"("value":"zero")";
    gates.push_back(concat(R"({"kind":")", kGateNames[static_cast<std::size_t>(kind)], "\",", rest, "}"));
  }
  std::vector<std::string> outputs;
  for (const Network::Output& output : circuit.outputs)
    outputs.push_back(dump({{"binding", output.binding}, {"gate", output.gate}}));

  std::string text = "{\n";
  for (const auto& [field, value] : head.items()) text += concat("  \"", field, "\": ", dump(value), ",\n");
  return concat(text, "  \"gates\": [\n    ", join(gates, ",\n    "), "\n  ],\n  \"outputs\": [\n    ",
                join(outputs, ",\n    "), "\n  ]\n}\n");
}

Network circuit_from_json(std::string_view text) {
  try {
    return read_circuit(Json::parse(text));
  } catch (const Json::exception& failure) {
    const std::string_view message = failure.what();
    throw Error(ErrorCode::Input,
                "this is not a sound circuit file: " + printable(message.substr(message.find(']') + 2)));
  }
}

}  // namespace surebound::logic
