#include "logic/circuit.h"
#include "render/dot.h"
#include "surebound/logic.h"

namespace surebound {

std::string Circuit::dot() const {
  using render::dot_label;
  using Kind = logic::Gates::Kind;
  const logic::Network& circuit = *network_;
  std::string text = "digraph circuit {\n  rankdir=BT;\n";
  logic::Gates::Gate gate = 0;
  for (const logic::Relation& relation : circuit.inputs.relations) {
    for (const logic::Fact& fact : relation.facts) {
      text += concat("  g", gate++, " [shape=box, label=\"", dot_label(print_fact(circuit.inputs, relation, fact)),
                     fact.annotation.empty() ? "" : "\\n" + dot_label(fact.annotation), "\"];\n");
    }
  }
  for (; gate < circuit.gates.size(); ++gate) {
    const Kind kind = circuit.gates.kinds[gate];
    const char* label = kind == Kind::Add        ? "+"
                        : kind == Kind::Multiply ? "×"
                        : kind == Kind::Min      ? "min"
                        : kind == Kind::Not      ? "not"
                        : kind == Kind::One      ? "one"
                                                 : "zero";
    text += concat("  g", gate, " [label=\"", label, "\"];\n");
    for (const logic::Gates::Gate from : circuit.gates.from(gate)) text += concat("  g", from, " -> g", gate, ";\n");
  }
  for (std::size_t i = 0; i < circuit.outputs.size(); ++i) {
    const logic::Tuple& binding = circuit.outputs[i].binding;
    const std::string label = binding.empty() ? "output" : print_fact(circuit.inputs, {"output"}, {binding});
    text += concat("  o", i, " [shape=plain, label=\"", dot_label(label), "\"];\n  g", circuit.outputs[i].gate, " -> o",
                   i, ";\n");
  }
  return text + "}\n";
}

}  // namespace surebound
