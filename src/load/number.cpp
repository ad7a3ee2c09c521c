#include "load/number.h"

#include <algorithm>
#include <charconv>
#include <limits>

#include "base/text.h"

namespace surebound::load {
namespace {

__extension__ using UnsignedWide = unsigned __int128;

constexpr std::string_view kMinusSign = "−";
constexpr int kLargestExponent = 308;

bool starts_with_digit(std::string_view text) { return !text.empty() && text[0] >= '0' && text[0] <= '9'; }

int take_digits(std::string_view& text, UnsignedWide& units) {
  int count = 0;
  for (; starts_with_digit(text); text.remove_prefix(1), ++count) units = units * 10 + (text[0] - '0');
  return count;
}

// Removes a thousands separator that a digit follows, and returns it.
char take_grouping(std::string_view& text, char mark) {
  const std::string_view other_mark = mark == '.' ? "," : ".";
  for (const std::string_view grouping :
       std::initializer_list<std::string_view>{other_mark, " ", "'", "\u00A0", "\u202F", "\u2009", "’"}) {
    if (!text.starts_with(grouping) || !starts_with_digit(text.substr(grouping.size()))) continue;
    text.remove_prefix(grouping.size());
    return grouping == other_mark ? grouping[0] : ' ';
  }
  return 0;
}

// Groups have three digits; in India those before the last have two.
bool take_groups(std::string_view& text, char mark, UnsignedWide& units, Number& number) {
  int last = 3;
  for (char grouping = 0; (grouping = take_grouping(text, mark)) != 0; number.grouping = grouping) {
    if (number.grouping == 0 ? number.whole_digits > 3 || units == 0 : grouping != number.grouping) return false;
    last = take_digits(text, units);
    if (last != 3 && (last != 2 || grouping != ',')) return false;
    number.whole_digits += last;
  }
  return last == 3;
}

bool take_exponent(std::string_view& text, UnsignedWide& units, Number& number) {
  text.remove_prefix(1);
  const bool down = text.starts_with('-');
  if (down || text.starts_with('+')) text.remove_prefix(1);
  UnsignedWide size = 0;
  const int digits = take_digits(text, size);
  if (digits == 0 || digits > 3) return false;
  const int exponent = down ? -static_cast<int>(size) : static_cast<int>(size);
  number.has_exponent = true;
  number.whole_digits = std::max(0, number.whole_digits + exponent);
  for (number.scale -= exponent; number.scale < 0; ++number.scale) units *= 10;
  return true;
}

}  // namespace

std::optional<Number> read_number(std::string_view text, char mark) {
  Number number;
  if (!starts_with_digit(text) || text.back() <= ' ') {
    const std::size_t length = text.size();
    text = trim(text);
    const bool wide_minus = text.starts_with(kMinusSign);
    number.irregular = text.size() != length || wide_minus || text.starts_with('+');
    number.negative = wide_minus || text.starts_with('-');
    if (number.negative || text.starts_with('+')) text.remove_prefix(wide_minus ? kMinusSign.size() : 1);
    if (!starts_with_digit(text) && (same_name(text, "inf") || same_name(text, "infinity") || text == "∞")) {
      number.infinite = true;
      return number;
    }
  }
  UnsignedWide units = 0;
  const bool zero_first = text.starts_with('0');
  number.whole_digits = take_digits(text, units);
  if (zero_first && number.whole_digits > 1) return std::nullopt;
  if (!text.empty() && text[0] != mark && !take_groups(text, mark, units, number)) return std::nullopt;
  if (text.starts_with(mark)) {
    text.remove_prefix(1);
    number.has_mark = true;
    number.scale = take_digits(text, units);
    number.trailing_zero = *(text.data() - 1) == '0';
    number.irregular |= number.scale == 0 || number.whole_digits == 0;
  }
  if (number.whole_digits + number.scale == 0) return std::nullopt;
  if ((text.starts_with('e') || text.starts_with('E')) && !take_exponent(text, units, number)) return std::nullopt;
  if (!text.empty() || number.whole_digits > kLargestExponent) return std::nullopt;
  number.irregular |= number.negative && units == 0;
  number.units = static_cast<Wide>(number.negative ? -units : units);
  return number;
}

double read_real(std::string_view text, char mark) {
  const Number number = read_number(text, mark).value_or(Number{});
  double size = std::numeric_limits<double>::infinity();
  if (!number.infinite) {
    std::string plain;
    for (const char c : text) {
      const bool exponent = c == 'e' || c == 'E' || (c == '-' && !plain.empty());
      if (c == mark || exponent || (c >= '0' && c <= '9')) plain += c == mark ? '.' : c;
    }
    size = 0;
    std::from_chars(plain.data(), plain.data() + plain.size(), size);
  }
  return number.negative ? -size : size;
}

}  // namespace surebound::load
