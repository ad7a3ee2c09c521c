// (numbers from 0 up and ∞, min, +): the cost of the cheapest way. A higher cost is less in the natural order.
#pragma once

#include "semiring/semiring.h"

namespace surebound {

struct TropicalSemiring {
  /// Empty for ∞.
  using Value = std::optional<Decimal>;
  static constexpr SemiringTraits kTraits{"tropical", Operation::Least, Operation::Sum,
                                          "a number from 0 up, or Infinity"};

  static Value zero() { return std::nullopt; }
  static Value one() { return Decimal{0}; }
  static Value add(const Value& a, const Value& b) { return less(a, b) ? b : a; }
  static Value multiply(const Value& a, const Value& b) { return a && b ? Value(*a + *b) : zero(); }
  static bool less(const Value& a, const Value& b) { return b && (!a || *b < *a); }
  static std::string text(const Value& a) { return a ? a->text() : "Infinity"; }
  static std::optional<Value> parse(std::string_view text) {
    if (text == "Infinity" || text == "inf" || text == "∞") return std::optional<Value>(std::in_place, zero());
    const Value cost = OnNumbers<false>::parse(text);
    return cost ? std::optional<Value>(cost) : std::nullopt;
  }
};

}  // namespace surebound
