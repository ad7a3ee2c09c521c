// What a semiring must give: its arithmetic, and the same as names that a plan can turn into SQL.
//
// Every semiring here is commutative, naturally ordered (a <= b iff a + c = b for some c), totally so, and positive:
// a + b is zero only if both are, and a × b only if one is. The fold and the solver rest on these laws, and
// tests/unit/semiring_test.cpp checks them.
#pragma once

#include <concepts>
#include <optional>
#include <string_view>

#include "base/decimal.h"

namespace surebound {

/// An operation on numbers. False and true count as 0 and 1.
enum class Operation { Sum, Product, Least, Greatest };

struct SemiringTraits {
  std::string_view name;
  Operation add;
  Operation multiply;
  /// For messages: "a number from 0 to 1".
  std::string_view values;
  /// Values are from 0 up, and at most 1 if this is set.
  bool at_most_one = false;
  bool is_boolean = false;

  /// Where ⊕ takes the least, the zero is ∞ and the natural order is the reverse of the numbers'.
  constexpr bool reversed() const { return add == Operation::Least; }
};

template <typename S>
concept SemiringLike = requires(const typename S::Value& a, std::string_view text) {
  { S::kTraits } -> std::convertible_to<SemiringTraits>;
  { S::zero() } -> std::same_as<typename S::Value>;
  { S::one() } -> std::same_as<typename S::Value>;
  { S::add(a, a) } -> std::same_as<typename S::Value>;
  { S::multiply(a, a) } -> std::same_as<typename S::Value>;
  /// Strictly before, in the natural order.
  { S::less(a, a) } -> std::same_as<bool>;
  { S::parse(text) } -> std::same_as<std::optional<typename S::Value>>;
  { S::text(a) } -> std::same_as<std::string>;
};

/// The common part of the semirings on the numbers from 0 up, in their usual order.
template <bool AtMostOne>
struct OnNumbers {
  using Value = Decimal;

  static Value zero() { return {0}; }
  static Value one() { return {1}; }
  static bool less(const Value& a, const Value& b) { return a < b; }
  static std::string text(const Value& a) { return a.text(); }
  static std::optional<Value> parse(std::string_view text) {
    const auto value = Decimal::parse(text);
    return value && *value >= zero() && (!AtMostOne || *value <= one()) ? value : std::nullopt;
  }
};

}  // namespace surebound
