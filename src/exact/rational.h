// Exact fractions, for the coefficients of a form. Overflow is an error.
#pragma once

#include "base/decimal.h"

namespace surebound {

class Rational {
 public:
  Rational() = default;
  explicit Rational(Wide numerator, Wide denominator = 1) {
    const Wide divisor = common_divisor(magnitude(numerator), magnitude(denominator)) * (denominator < 0 ? -1 : 1);
    numerator_ = numerator / divisor;
    denominator_ = denominator / divisor;
  }
  explicit Rational(const Decimal& number) : Rational(number.units, power_of_ten(number.scale)) {}

  Wide numerator() const { return numerator_; }
  /// Positive.
  Wide denominator() const { return denominator_; }
  bool is_zero() const { return numerator_ == 0; }
  long double real() const { return static_cast<long double>(numerator_) / static_cast<long double>(denominator_); }
  Rational inverse() const { return Rational(denominator_, numerator_); }

  friend Rational operator+(const Rational& a, const Rational& b) {
    const Wide shared = common_divisor(a.denominator_, b.denominator_);
    return Rational(checked_add(checked_multiply(a.numerator_, b.denominator_ / shared),
                                checked_multiply(b.numerator_, a.denominator_ / shared)),
                    checked_multiply(a.denominator_ / shared, b.denominator_));
  }
  friend Rational operator*(const Rational& a, const Rational& b) {
    const Rational first(a.numerator_, b.denominator_);
    const Rational second(b.numerator_, a.denominator_);
    return Rational(checked_multiply(first.numerator_, second.numerator_),
                    checked_multiply(first.denominator_, second.denominator_));
  }

 private:
  Wide numerator_ = 0;
  Wide denominator_ = 1;
};

}  // namespace surebound
