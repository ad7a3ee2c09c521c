// A formula becomes a circuit by one gate for each subformula and each binding of its free variables. Over the facts at
// hand, all others are known to be zero, so quantifiers visit only the bindings that can matter.
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "logic/candidates.h"
#include "logic/gate_builder.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

using Gate = Gates::Gate;

/// Calls `visit` on each way to fill the unbound values of a tuple from a domain, until it returns false.
template <typename Visit>
void for_each_filling(Tuple tuple, std::size_t domain, const Visit& visit) {
  std::vector<Element*> digits;
  for (Element& value : tuple) {
    if (value == kUnbound) digits.push_back(&(value = 0));
  }
  if (domain == 0 && !digits.empty()) return;
  while (visit(tuple)) {
    auto digit = digits.rbegin();
    for (; digit != digits.rend() && ++**digit == domain; ++digit) **digit = 0;
    if (digit == digits.rend()) return;
  }
}

class Unroller {
 public:
  Unroller(Network& circuit, const Control& control)
      : circuit_(circuit), gates_(circuit), steps_(control), candidates_(circuit.inputs, slots_, steps_) {}

  void unroll(const Node& formula) {
    circuit_.formula = print_formula(formula);
    circuit_.variables = free_variables(formula);
    Scope scope;
    const std::vector<std::size_t> outputs = bind(circuit_.variables, scope);
    const Slotted slotted = to_slots(formula, scope);
    for_each_binding(outputs, &slotted, [&](const Tuple& binding) {
      const Gate gate = gate_of(slotted);
      if (gate != gates_.zero() || !circuit_.grounded || outputs.empty()) circuit_.outputs.push_back({binding, gate});
      if (circuit_.outputs.size() > limits::kCircuitWires) throw_circuit_too_large();
      return true;
    });
    gates_.drop_unused_gates();
  }

 private:
  using Scope = std::map<std::string, std::size_t>;

  std::vector<std::size_t> bind(const Names& variables, Scope& scope) {
    std::vector<std::size_t> slots;
    for (const std::string& variable : variables) {
      slots.push_back(scope[variable] = slots_.size());
      slots_.push_back(kUnbound);
    }
    return slots;
  }

  /// A constant that is not in the domain gets a number beyond it.
  std::size_t slot_of_constant(const std::string& text) {
    const auto [entry, is_new] = constants_.try_emplace(text, slots_.size());
    if (!is_new) return entry->second;
    const auto& domain = circuit_.inputs.domain;
    const std::size_t element = std::ranges::find(domain, std::optional(text)) - domain.begin();
    slots_.push_back(element < domain.size() ? element : element + constants_.size());
    return entry->second;
  }

  Slotted to_slots(const Node& node, Scope scope) {
    Slotted slotted{.kind = node.kind, .variables = bind(node.variables, scope)};
    while (node.kind == Node::Kind::Atom && !same_name(circuit_.inputs.relations[slotted.relation].table, node.table)) {
      ++slotted.relation;
    }
    std::set<std::size_t> free;
    for (const Operand& term : node.terms) {
      slotted.terms.push_back(term.is_variable() ? scope.at(term.text) : slot_of_constant(term.element()));
      if (term.is_variable()) free.insert(slotted.terms.back());
    }
    for (const Node& part : node.parts) {
      slotted.parts.push_back(to_slots(part, scope));
      free.insert(slotted.parts.back().free.begin(), slotted.parts.back().free.end());
    }
    for (const std::size_t slot : slotted.variables) free.erase(slot);
    slotted.free.assign(free.begin(), free.end());
    return slotted;
  }

  /// Binds `variables` in each way in which `filter`, if any, may be non-zero, until `visit` returns false.
  template <typename Visit>
  void for_each_binding(const std::vector<std::size_t>& variables, const Slotted* filter, const Visit& visit) {
    const auto bound = [&](const Tuple& binding) {
      steps_.step();
      for (std::size_t i = 0; i < variables.size(); ++i) slots_[variables[i]] = binding[i];
      return visit(binding);
    };
    const std::size_t domain = circuit_.inputs.domain.size();
    if (filter == nullptr || !circuit_.grounded || variables.empty()) {
      for_each_filling(Tuple(variables.size(), kUnbound), domain, bound);
    } else {
      std::set<Tuple> bindings;
      for (const Tuple& pattern : candidates_.of(*filter, variables)) {
        for_each_filling(pattern, domain, [&](const Tuple& binding) {
          steps_.step();
          bindings.insert(binding);
          if (bindings.size() > limits::kCircuitWires) throw_circuit_too_large();
          return true;
        });
      }
      for (auto next = bindings.begin(); next != bindings.end() && bound(*next);) ++next;
    }
    for (const std::size_t slot : variables) slots_[slot] = kUnbound;
  }

  /// The paper's expansion, with its repeated parts shared.
  Gate guarded_least(const Slotted& formula) {
    std::vector<Gate> guards;
    std::vector<Gate> values;
    for_each_binding(formula.variables, &formula.parts[1], [&](const Tuple&) {
      const Gate guard = gate_of(formula.parts[1]);
      if (circuit_.grounded && guard == gates_.zero()) return true;
      guards.push_back(guard);
      values.push_back(gate_of(formula.parts[0]));
      return true;
    });
    const Gate total = gates_.sum(values);
    if (total == gates_.zero()) return gates_.zero();
    if (values.size() > 1 || !circuit_.grounded) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = gates_.sum({values[i], gates_.product({gates_.negate(guards[i]), total})});
    }
    return gates_.product({gates_.least(values), gates_.negate(gates_.negate(gates_.sum(guards)))});
  }

  Gate compound_gate(const Slotted& formula) {
    using enum Node::Kind;
    if (formula.kind == Not) return gates_.negate(gate_of(formula.parts[0]));
    if (formula.kind == Min && formula.parts.size() == 2) return guarded_least(formula);
    const bool adds = formula.kind == Or || formula.kind == Exists;
    std::vector<Gate> parts;
    const auto take = [&](const Slotted& part) {
      parts.push_back(gate_of(part));
      return adds || !circuit_.grounded || parts.back() != gates_.zero();
    };
    if (formula.variables.empty()) {
      for (auto next = formula.parts.begin(); next != formula.parts.end() && take(*next);) ++next;
    } else {
      const Slotted& body = formula.parts[0];
      for_each_binding(formula.variables, adds ? &body : nullptr, [&](const Tuple&) { return take(body); });
    }
    return adds                  ? gates_.sum(std::move(parts))
           : formula.kind == Min ? gates_.least(parts)
                                 : gates_.product(std::move(parts));
  }

  Gate gate_of(const Slotted& formula) {
    if (formula.kind == Node::Kind::Equal)
      return slots_[formula.terms[0]] == slots_[formula.terms[1]] ? gates_.one() : gates_.zero();
    if (formula.kind == Node::Kind::Atom) {
      const std::vector<std::uint32_t>& facts = candidates_.matches(formula);
      return facts.empty() ? gates_.zero() : gates_.input(formula.relation, facts[0]);
    }
    Tuple binding;
    for (const std::size_t slot : formula.free) binding.push_back(slots_[slot]);
    auto& made = made_[&formula];
    if (const auto known = made.find(binding); known != made.end()) return known->second;
    const Gate gate = compound_gate(formula);
    made.emplace(std::move(binding), gate);
    return gate;
  }

  Network& circuit_;
  GateBuilder gates_;
  StepCounter steps_;
  Tuple slots_;
  Candidates candidates_;
  std::map<std::string, std::size_t> constants_;
  std::map<const Slotted*, std::unordered_map<Tuple, Gate, TupleHash>> made_;
};

}  // namespace

Network circuit_for_domain(const Node& formula, std::size_t size, const Control& control) {
  const Names constants = constants_of(formula);
  if (size < std::max<std::size_t>(1, constants.size())) {
    throw Error(ErrorCode::Usage,
                concat("the domain needs at least ", counted(std::max<std::size_t>(1, constants.size()), "value")),
                constants.empty() ? "" : "the formula's constants are among them");
  }
  auto cells = static_cast<double>(size);
  for (const Node* table : tables_of(formula)) {
    const auto arity = static_cast<double>(table->terms.size());
    cells += arity * std::pow(static_cast<double>(size), arity);
  }
  if (cells > limits::kCircuitWires) throw_circuit_too_large();

  Network circuit;
  auto& domain = circuit.inputs.domain;
  domain.assign(constants.begin(), constants.end());
  for (std::size_t number = 1; domain.size() < size; ++number) {
    if (!has(constants, std::to_string(number))) domain.emplace_back(std::to_string(number));
  }
  for (const Node* table : tables_of(formula)) {
    Relation& relation = circuit.inputs.relations.emplace_back(Relation{table->table, table->terms.size()});
    for_each_filling(Tuple(relation.arity, kUnbound), size, [&](const Tuple& terms) {
      relation.facts.push_back({terms});
      return true;
    });
  }
  Unroller(circuit, control).unroll(formula);
  return circuit;
}

Network circuit_for_facts(const Node& formula, Structure facts, const Control& control) {
  Network circuit{.grounded = true, .inputs = std::move(facts)};
  Unroller(circuit, control).unroll(formula);
  return circuit;
}

}  // namespace surebound::logic
