// Sums of decimals or doubles as the whole numbers that the solver takes, with what is lost on the way.
#pragma once

#include "base/type.h"
#include "exact/rational.h"
#include "solve/problem.h"

namespace surebound {

/// The most bits that a sum of doubles is given, which leaves the solver room to compute in 128.
inline constexpr int kObjectiveBits = 100;

/// Whole numbers that stand for an Affine: its value is (offset + the weights of the terms that hold) × unit.
struct Objective {
  solve::Terms terms;
  Wide offset = 0;
  /// For exact numbers.
  std::optional<Rational> exact_unit;
  long double unit = 1;
  /// How far a value can be off, where doubles had to be rounded to whole units.
  long double error = 0;
  /// Where all the numbers have one sign: the share by which any sum of them can be off. A sum of none is exactly zero.
  std::optional<long double> relative_error;
  /// The total magnitude, in units, of the numbers that went into it, those that cancelled included.
  long double bulk = 0;

  /// Whether rounding to whole units leaves a value of so many units right up to rounding.
  bool is_accurate(Wide units) const;
  /// The text of so many units, for a column of that type.
  std::string text(Wide units, const Type& type) const;
};

using RealTerms = std::vector<std::pair<std::span<const solve::Choice>, long double>>;

/// The weights become whole multiples of a power of two: the largest that loses nothing, unless their total would then
/// need more than `bits`. Nothing if one is not finite.
std::optional<Objective> objective_of_reals(const RealTerms& terms, int bits);

}  // namespace surebound
