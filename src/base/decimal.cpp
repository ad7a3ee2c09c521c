#include "base/decimal.h"

#include <algorithm>
#include <charconv>

namespace surebound {
namespace {

/// `units` × 10^`places`, if that fits.
std::optional<Wide> shifted(Wide units, int places) {
  for (; places > 0 && units != 0; --places) {
    if (__builtin_mul_overflow(units, Wide{10}, &units)) return std::nullopt;
  }
  return units;
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  int exponent = 0;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view digits = text.substr(mark + 1);
    if (digits.starts_with('+')) digits.remove_prefix(1);
    const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), exponent);
    if (failure != std::errc() || end != digits.data() + digits.size() || std::abs(exponent) > 400) return std::nullopt;
    text = text.substr(0, mark);
  }
  Decimal number;
  bool point = false;
  bool digit = false;
  for (const char c : text) {
    if (c == '.' && !point) {
      point = true;
      continue;
    }
    const auto next = shifted(number.units, 1);
    if (c < '0' || c > '9' || !next || __builtin_add_overflow(*next, Wide{c - '0'}, &number.units)) return std::nullopt;
    digit = true;
    number.scale += point ? 1 : 0;
  }
  const auto units = shifted(number.units, exponent - number.scale);
  if (!digit || !units) return std::nullopt;
  return Decimal{negative ? -*units : *units, std::max(0, number.scale - exponent)};
}

Decimal Decimal::trimmed() const {
  Decimal number = *this;
  while (number.scale > 0 && number.units % 10 == 0) number = {number.units / 10, number.scale - 1};
  return number;
}

Decimal operator+(const Decimal& a, const Decimal& b) {
  const int scale = std::max(a.scale, b.scale);
  const auto left = shifted(a.units, scale - a.scale);
  const auto right = shifted(b.units, scale - b.scale);
  if (!left || !right) throw_overflow();
  return {checked_add(*left, *right), scale};
}

Decimal operator*(const Decimal& a, const Decimal& b) {
  return Decimal{checked_multiply(a.units, b.units), a.scale + b.scale}.trimmed();
}

std::strong_ordering operator<=>(const Decimal& a, const Decimal& b) {
  const auto left = shifted(a.units, b.scale - a.scale);
  const auto right = shifted(b.units, a.scale - b.scale);
  // The one that does not fit at the other's scale is the further from zero.
  if (!left) return a.units <=> 0;
  if (!right) return 0 <=> b.units;
  return *left <=> *right;
}

}  // namespace surebound
