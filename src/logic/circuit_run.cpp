// A circuit's depth and values, each by one pass over the gates.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/text.h"
#include "logic/circuit.h"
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

}  // namespace surebound::logic
