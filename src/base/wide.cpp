#include "base/wide.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include "surebound/error.h"

namespace surebound {
namespace {

template <typename Float>
std::string shortest_text(Float value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value < 0 ? "-Infinity" : "Infinity";
  if (value == 0) return "0";
  const bool everyday = std::abs(value) >= 1e-5 && std::abs(value) < 1e16;
  std::array<char, 64> buffer{};
  const auto format = everyday ? std::chars_format::fixed : std::chars_format::scientific;
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format).ptr};
}

}  // namespace

void throw_overflow() {
  throw Error(ErrorCode::Input, "overflow: an exact result needs more than 38 digits",
              "cast the values to DOUBLE if a rounded result will do");
}

Wide common_divisor(Wide a, Wide b) {
  while (b != 0) a = std::exchange(b, a % b);
  return magnitude(a);
}

Wide power_of_ten(int exponent) {
  Wide power = 1;
  for (int i = 0; i < exponent; ++i) power = checked_multiply(power, 10);
  return power;
}

std::string decimal_text(Wide units, int scale) {
  if (scale == 0 && units == static_cast<std::int64_t>(units)) return std::to_string(static_cast<std::int64_t>(units));
  std::string text;
  for (Wide rest = units; rest != 0 || static_cast<int>(text.size()) <= scale; rest /= 10) {
    text += static_cast<char>('0' + std::abs(static_cast<int>(rest % 10)));
  }
  if (scale > 0) text.insert(scale, ".");
  if (units < 0) text += '-';
  std::reverse(text.begin(), text.end());
  return text;
}

std::string float_text(double value) { return shortest_text(value); }
std::string float_text(float value) { return shortest_text(value); }

}  // namespace surebound
