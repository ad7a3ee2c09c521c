// K-circuits: a formula unrolled over a domain, with a gate for each operation and an input for each fact.
#pragma once

#include <cstdint>
#include <map>
#include <span>

#include "base/control.h"
#include "logic/formula.h"
#include "surebound/query.h"

namespace surebound::logic {

/// A position in a domain.
using Element = std::uint32_t;
using Tuple = std::vector<Element>;

struct Fact {
  Tuple terms;
  /// As the semiring prints it; empty for the zero.
  std::string annotation;
};

struct Relation {
  std::string table;
  std::size_t arity = 0;
  std::vector<Fact> facts;
};

/// Annotated facts in memory.
struct Structure {
  /// Each NULL cell is an element of its own, and has no text.
  std::vector<std::optional<std::string>> domain;
  std::vector<Relation> relations;
  Semiring semiring = Semiring::Boolean;
  /// The annotations are floating-point numbers, and their arithmetic rounds.
  bool rounded = false;
};

struct Gates {
  /// The two constants that formulas need mean the same in every semiring, and so does the circuit.
  enum class Kind : std::uint8_t { Input, Zero, One, Add, Multiply, Min, Not };
  using Gate = std::uint32_t;

  Gate add(Kind kind, std::span<const Gate> from = {}) {
    kinds.push_back(kind);
    wires.insert(wires.end(), from.begin(), from.end());
    starts.push_back(wires.size());
    return kinds.size() - 1;
  }
  std::size_t size() const { return kinds.size(); }
  /// All are earlier than `gate`.
  std::span<const Gate> from(Gate gate) const { return {wires.data() + starts[gate], wires.data() + starts[gate + 1]}; }

  std::vector<Kind> kinds;
  std::vector<Gate> wires;
  std::vector<std::uint32_t> starts{0};
};

struct Network {
  struct Output {
    Tuple binding;
    Gates::Gate gate;
  };

  std::string formula;
  /// Whether the inputs are the facts of some tables, and not all tuples over a domain.
  bool grounded = false;
  /// Its facts are the first gates, in order.
  Structure inputs;
  Gates gates;
  /// The free variables, and an output for each binding of them; a grounded circuit omits some that are always zero.
  Names variables;
  std::vector<Output> outputs;
};

/// The circuit for all databases with `size` values. These are the formula's constants, and then 1, 2 and so on.
Network circuit_for_domain(const Node& formula, std::size_t size, const Control& control);
/// The circuit for all annotations of the facts given, whose relations are the formula's tables.
Network circuit_for_facts(const Node& formula, Structure facts, const Control& control);

/// The number of wires on the longest path to an output.
std::size_t depth_of(const Network& circuit);
/// The outputs that are not the zero under the inputs' annotations. Those whose bindings differ only in which NULL they
/// have are added up.
std::map<Tuple, std::string> run_circuit(const Network& circuit);

/// Keeps the annotations as they are spelled. To and from `boolean`, a fact that is there gets the one.
void change_semiring(Structure& facts, Semiring semiring);

/// Annotates the input that an atom with constants names.
void annotate(Network& circuit, const Node& fact, const std::string& annotation);
/// Gives the inputs the annotations of these facts, and the zero to all others.
void annotate(Network& circuit, const Structure& facts);

/// `R('a', 1)`.
std::string print_fact(const Structure& structure, const Relation& relation, const Fact& fact);
std::string circuit_to_json(const Network& circuit);
/// Throws for text that is no circuit of a known version.
Network circuit_from_json(std::string_view text);

}  // namespace surebound::logic
