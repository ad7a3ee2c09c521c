#include "load/sheet_number.h"

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "base/text.h"

namespace surebound::load {
namespace {

constexpr long long kMillisPerDay = 86'400'000;
/// The serial number of the year 10000.
constexpr double kLastSerial = 2'958'466;

std::string zero_padded(std::string digits, std::size_t width) {
  return digits.insert(0, width - std::min(width, digits.size()), '0');
}

std::string two_digits(long long value) { return zero_padded(std::to_string(value), 2); }

std::string clock_text(long long millis) {
  const std::string fraction = millis % 1000 == 0 ? "" : "." + zero_padded(std::to_string(millis % 1000), 3);
  return concat(two_digits(millis / 3'600'000), ":", two_digits(millis / 60'000 % 60), ":",
                two_digits(millis / 1000 % 60), fraction);
}

std::string serial_date_text(long long millis, bool from_1904) {
  using namespace std::chrono;
  const long long serial = millis / kMillisPerDay;
  // The 1900 system counts a 29 February 1900, which there never was.
  const sys_days origin = from_1904 ? 1904y / 1 / 1 : serial <= 60 ? 1899y / 12 / 31 : 1899y / 12 / 30;
  const year_month_day date = origin + days(serial);
  return concat(static_cast<int>(date.year()), "-", two_digits(static_cast<unsigned>(date.month())), "-",
                two_digits(static_cast<unsigned>(date.day())),
                millis % kMillisPerDay == 0 ? "" : " " + clock_text(millis % kMillisPerDay));
}

// A spreadsheet keeps 15 digits, and stores 17: what was typed as 1.1 may be stored as 1.1000000000000001.
std::string typed_number_text(double value) {
  std::array<char, 64> buffer{};
  char* end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::general, 15).ptr;
  if (std::abs(value) >= 1e-15 && std::abs(value) < 1) {
    std::from_chars(buffer.begin(), end, value);
    end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::fixed).ptr;
  }
  return {buffer.begin(), end};
}

// The letters of a format that are not quoted, escaped or in brackets.
std::string format_letters(std::string_view code) {
  std::string letters;
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else if (code[at] == '"' || code[at] == '[') {
      const std::size_t end = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
      const bool elapsed = code[at] == '[' && end > at + 1 && code.find_first_not_of("hHmMsS", at + 1) == end;
      if (elapsed) letters += 'h';
      at = end;
    } else {
      letters += code[at];
    }
  }
  return replace_all(lower(letters), "standard", "");
}

}  // namespace

NumberStyle number_style(std::size_t id, std::string_view code) {
  using enum NumberStyle::Kind;
  if (code.empty()) {
    if ((id >= 18 && id <= 21) || id == 32 || id == 33 || (id >= 45 && id <= 47)) return {Time};
    return {(id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? Date : Number};
  }
  if (code.find_first_not_of('0') == std::string_view::npos) return {Number, code.size()};
  const std::string letters = format_letters(code);
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("#?")) return {};
  return {has("yd") ? Date : has("hs") ? Time : has("m") && !has("0") ? Date : Number};
}

std::string sheet_number_text(const std::string& stored, const NumberStyle& style, bool from_1904) {
  double value = 0;
  const auto [stop, problem] = std::from_chars(stored.data(), stored.data() + stored.size(), value);
  if (problem != std::errc() || stop != stored.data() + stored.size()) return stored;
  if (style.kind != NumberStyle::Kind::Number && value >= 0 && value < kLastSerial) {
    const long long millis = std::llround(value * kMillisPerDay);
    return style.kind == NumberStyle::Kind::Time ? clock_text(millis) : serial_date_text(millis, from_1904);
  }
  const bool whole = stored.find_first_not_of("-0123456789") == std::string::npos;
  const std::string text = whole ? stored : typed_number_text(value);
  return text.find_first_not_of("0123456789") == std::string::npos ? zero_padded(text, style.padded_digits) : text;
}

}  // namespace surebound::load
