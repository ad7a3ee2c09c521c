#include "logic/circuit.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "base/lists.h"
#include "base/text.h"
#include "semiring/all.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

/// A semiring's operations on floating-point numbers.
template <typename Exact>
struct Rounded {
  using Value = double;
  static constexpr SemiringTraits kTraits = Exact::kTraits;

  static Value zero() { return kTraits.reversed() ? std::numeric_limits<double>::infinity() : 0; }
  static Value one() { return kTraits.reversed() ? 0 : 1; }
  static Value add(Value a, Value b) { return apply(kTraits.add, a, b); }
  static Value multiply(Value a, Value b) { return apply(kTraits.multiply, a, b); }
  static bool less(Value a, Value b) { return kTraits.reversed() ? b < a : a < b; }
  static std::string text(Value a) { return float_text(a); }
  static std::optional<Value> parse(std::string_view text) {
    Value value = 0;
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool in_range = value >= 0 && (kTraits.at_most_one ? value <= 1 : kTraits.reversed() || std::isfinite(value));
    return failure == std::errc() && end == text.data() + text.size() && in_range ? std::optional(value) : std::nullopt;
  }
  static Value apply(Operation operation, Value a, Value b) {
    if (operation == Operation::Sum) return a + b;
    if (operation == Operation::Product) return a * b;
    return operation == Operation::Least ? std::min(a, b) : std::max(a, b);
  }
};

template <typename S>
std::map<Tuple, std::string> run_in(const Network& circuit) {
  using Value = typename S::Value;
  const auto is_zero = [](const Value& value) { return !S::less(S::zero(), value); };
  std::vector<Value> values;
  for (const Relation& relation : circuit.inputs.relations) {
    for (const Fact& fact : relation.facts) {
      const std::optional<Value> value =
          fact.annotation.empty() ? std::optional<Value>(std::in_place, S::zero()) : S::parse(fact.annotation);
      if (!value) {
        throw Error(ErrorCode::Input, concat("the annotation ", in_quotes(fact.annotation), " of ",
                                             printable(print_fact(circuit.inputs, relation, fact)), " is not ",
                                             S::kTraits.values, ", as ", S::kTraits.name, " needs"));
      }
      values.push_back(*value);
    }
  }
  for (Gates::Gate gate = values.size(); gate < circuit.gates.size(); ++gate) {
    const Gates::Kind kind = circuit.gates.kinds[gate];
    const auto from = circuit.gates.from(gate);
    Value value = from.empty() ? (kind == Gates::Kind::One ? S::one() : S::zero()) : Value(values[from[0]]);
    for (std::size_t i = 1; i < from.size(); ++i) {
      const Value next = values[from[i]];
      if (kind == Gates::Kind::Add) value = S::add(value, next);
      if (kind == Gates::Kind::Multiply) value = S::multiply(value, next);
      if (kind == Gates::Kind::Min && S::less(next, value)) value = next;
    }
    if (kind == Gates::Kind::Not) value = is_zero(value) ? S::one() : S::zero();
    values.push_back(value);
  }
  const auto& domain = circuit.inputs.domain;
  const Element null = std::ranges::find(domain, std::optional<std::string>()) - domain.begin();
  std::map<Tuple, Value> sums;
  for (auto [binding, gate] : circuit.outputs) {
    if (is_zero(values[gate])) continue;
    std::ranges::replace_if(binding, [&](Element element) { return !domain[element]; }, null);
    Value& sum = sums.try_emplace(binding, S::zero()).first->second;
    sum = S::add(sum, values[gate]);
  }
  std::map<Tuple, std::string> results;
  for (const auto& [binding, sum] : sums) results.emplace(binding, S::text(sum));
  return results;
}

Relation& relation_named(Network& circuit, const std::string& table, std::size_t arity) {
  Names tables;
  for (Relation& relation : circuit.inputs.relations) {
    tables.push_back(relation.table);
    if (!same_name(relation.table, table)) continue;
    if (relation.arity == arity) return relation;
    throw Error(ErrorCode::Usage,
                concat(in_quotes(table), " has ", counted(relation.arity, "term"), " in the circuit, not ", arity));
  }
  throw Error(ErrorCode::Usage, concat("the circuit has no table ", in_quotes(table)), near_names(table, tables));
}

[[noreturn]] void throw_no_input(const Network& circuit, const std::string& fact) {
  throw Error(ErrorCode::Usage, concat("the circuit has no input for ", printable(fact)),
              circuit.grounded ? "a grounded circuit knows only the facts that it was made from"
                               : "its terms must be values of the circuit's domain");
}

/// A circuit for a domain treats alike all values that the formula does not name, so they can take the data's names.
void rename_domain(Network& circuit, const Structure& facts) {
  auto& domain = circuit.inputs.domain;
  const Names constants = constants_of(parse_formula(circuit.formula));
  std::vector<std::optional<std::string>> names(constants.begin(), constants.end());
  for (const std::optional<std::string>& value : facts.domain) {
    if (!value)
      throw Error(ErrorCode::Unsupported, "a circuit for a domain cannot take tables with NULL",
                  "ground a circuit on the tables");
    if (!has(constants, *value)) names.push_back(value);
  }
  if (names.size() != domain.size() || facts.domain.size() != domain.size()) {
    throw Error(ErrorCode::Usage,
                facts.domain.size() == domain.size() ? "the tables lack a constant of the circuit's formula"
                                                     : concat("the circuit is for ", counted(domain.size(), "value"),
                                                              ", but the tables have ", facts.domain.size()),
                "make the circuit for that domain size, or ground it on the tables");
  }
  domain = std::move(names);
}

using Spelling = std::vector<std::optional<std::string>>;

Spelling spelling_of(const Structure& structure, const Fact& fact) {
  Spelling spelling;
  for (const Element element : fact.terms) spelling.push_back(structure.domain[element]);
  return spelling;
}

}  // namespace

std::size_t depth_of(const Network& circuit) {
  std::vector<std::uint32_t> depths(circuit.gates.size());
  for (Gates::Gate gate = 0; gate < depths.size(); ++gate) {
    for (const Gates::Gate from : circuit.gates.from(gate)) depths[gate] = std::max(depths[gate], depths[from] + 1);
  }
  std::uint32_t depth = 0;
  for (const Network::Output& output : circuit.outputs) depth = std::max(depth, depths[output.gate]);
  return depth;
}

std::map<Tuple, std::string> run_circuit(const Network& circuit) {
  return with_semiring(circuit.inputs.semiring, [&]<typename S>(S) {
    return circuit.inputs.rounded && !S::kTraits.is_boolean ? run_in<Rounded<S>>(circuit) : run_in<S>(circuit);
  });
}

void change_semiring(Structure& facts, Semiring semiring) {
  const Semiring old = std::exchange(facts.semiring, semiring);
  if (old == semiring || (old != Semiring::Boolean && semiring != Semiring::Boolean)) return;
  const std::string one = with_semiring(semiring, []<typename S>(S) { return S::text(S::one()); });
  const auto is_zero = [&](const std::string& annotation) {
    return annotation.empty() || with_semiring(old, [&]<typename S>(S) {
             return S::parse(annotation) == std::optional<typename S::Value>(std::in_place, S::zero());
           });
  };
  for (Relation& relation : facts.relations) {
    for (Fact& fact : relation.facts) fact.annotation = is_zero(fact.annotation) ? "" : one;
  }
}

void annotate(Network& circuit, const Node& fact, const std::string& annotation) {
  Spelling spelling;
  for (const Operand& term : fact.terms) {
    spelling.push_back(term.is_variable() && same_name(term.text, "NULL") ? std::nullopt
                                                                          : std::optional(term.element()));
  }
  for (Fact& input : relation_named(circuit, fact.table, fact.terms.size()).facts) {
    if (spelling_of(circuit.inputs, input) != spelling) continue;
    if (annotation.empty()) throw Error(ErrorCode::Usage, concat(printable(print_formula(fact)), " is given no value"));
    input.annotation = annotation;
    return;
  }
  throw_no_input(circuit, print_formula(fact));
}

void annotate(Network& circuit, const Structure& facts) {
  if (!circuit.grounded) rename_domain(circuit, facts);
  circuit.inputs.semiring = facts.semiring;
  circuit.inputs.rounded = facts.rounded;
  for (const Relation& relation : facts.relations) {
    std::map<Spelling, Fact*> inputs;
    for (Fact& input : relation_named(circuit, relation.table, relation.arity).facts) {
      input.annotation.clear();
      inputs.emplace(spelling_of(circuit.inputs, input), &input);
    }
    for (const Fact& fact : relation.facts) {
      const auto input = inputs.find(spelling_of(facts, fact));
      if (input == inputs.end()) throw_no_input(circuit, print_fact(facts, relation, fact));
      input->second->annotation = fact.annotation;
    }
  }
}

std::string print_fact(const Structure& structure, const Relation& relation, const Fact& fact) {
  std::vector<std::string> terms;
  for (const std::optional<std::string>& value : spelling_of(structure, fact)) {
    const bool is_number =
        value && Decimal::parse(*value) && Operand{Operand::Kind::Number, *value}.element() == *value;
    terms.push_back(value ? print_operand({is_number ? Operand::Kind::Number : Operand::Kind::Text, *value}) : "NULL");
  }
  return concat(print_name(relation.table), "(", join(terms, ", "), ")");
}

}  // namespace surebound::logic
