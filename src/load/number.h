// Numbers as people spell them: `-12.5`, `1,234.50`, `1.234,5`, `1 234`, `2e3`, `inf`.
#pragma once

#include <optional>
#include <string_view>

#include "base/wide.h"

namespace surebound::load {

struct Number {
  /// The value is units / 10^scale. Meaningless beyond 38 digits.
  Wide units = 0;
  int scale = 0;
  int whole_digits = 0;
  bool negative = false;
  bool infinite = false;
  bool has_mark = false;
  bool has_exponent = false;
  /// The character between groups of thousands (a space for any kind of space), or zero.
  char grouping = 0;
  /// Spelled with more or less than it needs, trailing zeros aside: `+1`, `-0`, `.5`, ` 1`.
  bool irregular = false;
  bool trailing_zero = false;
};

/// Reads with `mark`, a point or a comma, before the fraction. Digits with a leading zero are a code and no number.
std::optional<Number> read_number(std::string_view text, char mark);
/// The nearest double to a text that `read_number` accepts.
double read_real(std::string_view text, char mark);

}  // namespace surebound::load
