#include "exact/objective.h"

#include <algorithm>
#include <bit>
#include <climits>
#include <cmath>
#include <set>

namespace surebound {

bool Objective::is_accurate(Wide units) const {
  constexpr long double kRounding = 1e-10L;
  return error <= kRounding * std::abs(static_cast<long double>(units) * unit) ||
         (relative_error && (units == 0 || *relative_error <= kRounding));
}

std::string Objective::text(Wide units, const Type& type) const {
  if (!exact_unit) return float_text(static_cast<double>(static_cast<long double>(units) * unit));
  const Rational value = Rational(units) * *exact_unit;
  if (!type.is_exact_number()) return float_text(static_cast<double>(value.real()));
  // Every repair's value is a whole number at this scale, so a bound between two can be moved to either.
  const Rational scaled = value * Rational(power_of_ten(type.scale));
  return decimal_text(scaled.numerator() / scaled.denominator(), type.scale);
}

std::optional<Objective> objective_of_reals(const RealTerms& terms, int bits) {
  long double total = 0;
  long double smallest = HUGE_VALL;
  std::set<bool> signs;
  int finest = INT_MAX;
  for (const auto& [choices, weight] : terms) {
    total += std::abs(weight);
    if (weight == 0 || !std::isfinite(weight)) continue;
    smallest = std::min(smallest, std::abs(weight));
    signs.insert(weight < 0);
    int exponent = 0;
    const auto digits = static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(weight), &exponent), 64));
    finest = std::min(finest, exponent - 64 + std::countr_zero(digits));
  }
  if (!std::isfinite(total)) return std::nullopt;
  Objective objective;
  const int exponent = total == 0 ? 0 : std::max(finest, std::ilogb(total) + 1 - bits);
  objective.unit = std::ldexp(1.0L, exponent);
  objective.error = exponent > finest ? objective.unit * terms.size() : 0;
  if (signs.size() <= 1) objective.relative_error = objective.unit / smallest;
  for (const auto& [choices, weight] : terms) {
    // Away from zero, so that no number vanishes.
    const auto units = static_cast<Wide>(std::copysign(std::ceil(std::ldexp(std::abs(weight), -exponent)), weight));
    if (choices.empty()) objective.offset += units;
    if (!choices.empty() && units != 0) objective.terms.add(choices, units);
  }
  return objective;
}

}  // namespace surebound
