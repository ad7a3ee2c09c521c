// Exact decimal numbers of up to 38 digits. Overflow is an error.
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "base/wide.h"

namespace surebound {

/// `units` / 10^`scale`.
struct Decimal {
  Wide units = 0;
  int scale = 0;

  /// Reads `-12.50` or `1e-3`; nothing for other text, or for more digits than fit.
  static std::optional<Decimal> parse(std::string_view text);
  std::string text() const { return decimal_text(units, scale); }
  /// The same number without zeros at the end of its fraction.
  Decimal trimmed() const;

  friend Decimal operator+(const Decimal& a, const Decimal& b);
  friend Decimal operator*(const Decimal& a, const Decimal& b);
  friend std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);
  friend bool operator==(const Decimal& a, const Decimal& b) { return (a <=> b) == 0; }
};

}  // namespace surebound
