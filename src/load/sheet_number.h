// A workbook stores dates, times and padded codes as numbers; only the cell's format tells them apart.
#pragma once

#include <string>
#include <string_view>

namespace surebound::load {

struct NumberStyle {
  enum class Kind { Number, Date, Time };

  Kind kind = Kind::Number;
  /// A format such as `00000` pads whole numbers to this many digits.
  std::size_t padded_digits = 0;
};

/// `code` is empty for the formats that are known by their `id` alone.
NumberStyle number_style(std::size_t id, std::string_view code);

/// The stored number as a clean CSV file would have it.
std::string sheet_number_text(const std::string& stored, const NumberStyle& style, bool from_1904);

}  // namespace surebound::load
