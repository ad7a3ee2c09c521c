#include "logic/gate_builder.h"

#include <utility>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "surebound/error.h"

namespace surebound::logic {

void throw_circuit_too_large() {
  throw Error(ErrorCode::Limit,
              concat("the circuit has more than ", counted(limits::kCircuitWires, "wire"), " and gates"),
              "use a smaller domain or fewer facts, or guard the quantifiers");
}

GateBuilder::GateBuilder(Network& circuit) : circuit_(circuit), gates_(circuit.gates), folds_(circuit.grounded) {
  for (const Relation& relation : circuit.inputs.relations) {
    first_input_.push_back(gates_.size());
    for (std::size_t fact = 0; fact < relation.facts.size(); ++fact) add(Gates::Kind::Input, {});
  }
  inputs_ = gates_.size();
  zero_ = add(Gates::Kind::Zero, {});
  one_ = add(Gates::Kind::One, {});
}

Gates::Gate GateBuilder::add(Gates::Kind kind, std::span<const Gate> from) {
  if (gates_.size() + gates_.wires.size() + from.size() >= limits::kCircuitWires) throw_circuit_too_large();
  return gates_.add(kind, from);
}

Gates::Gate GateBuilder::sum(std::vector<Gate> parts) {
  if (folds_) std::erase(parts, zero_);
  if (parts.empty()) return zero_;
  return folds_ && parts.size() == 1 ? parts[0] : add(Gates::Kind::Add, parts);
}

Gates::Gate GateBuilder::least(const std::vector<Gate>& parts) {
  if (parts.empty() || (folds_ && has(parts, zero_))) return zero_;
  return folds_ && parts.size() == 1 ? parts[0] : add(Gates::Kind::Min, parts);
}

Gates::Gate GateBuilder::product(std::vector<Gate> parts) {
  if (folds_ && has(parts, zero_)) return zero_;
  if (folds_) std::erase(parts, one_);
  for (std::size_t next = 0; next + 1 < parts.size(); next += 2) {
    parts.push_back(add(Gates::Kind::Multiply, std::span(parts).subspan(next, 2)));
  }
  return parts.empty() ? one_ : parts.back();
}

Gates::Gate GateBuilder::negate(Gate part) {
  if (folds_ && (part == zero_ || part == one_)) return part == zero_ ? one_ : zero_;
  return add(Gates::Kind::Not, {&part, 1});
}

void GateBuilder::drop_unused_gates() {
  std::vector<bool> used(gates_.size());
  for (const Network::Output& output : circuit_.outputs) used[output.gate] = true;
  for (Gate gate = gates_.size(); gate-- > inputs_;) {
    if (!used[gate]) continue;
    for (const Gate from : gates_.from(gate)) used[from] = true;
  }
  Gates kept;
  std::vector<Gate> renumbered(gates_.size());
  std::vector<Gate> from;
  for (Gate gate = 0; gate < gates_.size(); ++gate) {
    if (gate >= inputs_ && !used[gate]) continue;
    from.clear();
    for (const Gate earlier : gates_.from(gate)) from.push_back(renumbered[earlier]);
    renumbered[gate] = kept.add(gates_.kinds[gate], from);
  }
  gates_ = std::move(kept);
  for (Network::Output& output : circuit_.outputs) output.gate = renumbered[output.gate];
}

}  // namespace surebound::logic
