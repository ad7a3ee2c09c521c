// Adds gates to a circuit. In a grounded one the constants are folded away; in one for a domain nothing is, so that the
// depth is that of the formula.
#pragma once

#include "logic/circuit.h"

namespace surebound::logic {

[[noreturn]] void throw_circuit_too_large();

class GateBuilder {
 public:
  using Gate = Gates::Gate;

  /// Makes the gates of the circuit's inputs, and the two constants.
  explicit GateBuilder(Network& circuit);

  Gate zero() const { return zero_; }
  Gate one() const { return one_; }
  Gate input(std::size_t relation, std::uint32_t fact) const { return first_input_[relation] + fact; }

  Gate sum(std::vector<Gate> parts);
  Gate least(const std::vector<Gate>& parts);
  /// A balanced tree of binary gates.
  Gate product(std::vector<Gate> parts);
  Gate negate(Gate part);

  /// The last step, once the outputs are set. Inputs stay, so that any fact can be annotated anew.
  void drop_unused_gates();

 private:
  Gate add(Gates::Kind kind, std::span<const Gate> from);

  Network& circuit_;
  Gates& gates_;
  bool folds_;
  std::vector<Gate> first_input_;
  Gate inputs_ = 0;
  Gate zero_ = 0;
  Gate one_ = 0;
};

}  // namespace surebound::logic
