#include "surebound/error.h"

#include <algorithm>

#include "base/text.h"

namespace surebound {
namespace {

constexpr std::size_t kContextBytes = 60;

// The line around `position`, cut to a readable length, with a caret below.
std::string point_at(std::string_view query, std::size_t position) {
  position = std::min(position, query.size());
  const std::string_view before = query.substr(0, position);
  const std::size_t line_start = before.rfind('\n') + 1;
  const std::size_t line_end = std::min(query.find('\n', position), query.size());
  std::size_t start = position - std::min(position - line_start, kContextBytes);
  std::size_t end = std::min(line_end, position + kContextBytes);
  while (start < position && is_continuation_byte(query[start])) ++start;
  while (end < line_end && is_continuation_byte(query[end])) ++end;

  const auto shown = [&](std::size_t from, std::size_t to) {
    return printable(replace_all(replace_all(query.substr(from, to - from), "\t", " "), "\r", ""));
  };
  const std::string lead =
      concat("  line ", std::count(before.begin(), before.end(), '\n') + 1, ", column ",
             display_width(before.substr(line_start)) + 1, ": ", start > line_start ? "…" : "", shown(start, position));
  return concat(lead, shown(position, end), end < line_end ? "…" : "", "\n", std::string(display_width(lead), ' '),
                "^");
}

}  // namespace

Error::Error(ErrorCode code, const std::string& message, std::string hint, std::optional<std::size_t> position)
    : std::runtime_error(message), code_(code), hint_(std::move(hint)), position_(position) {}

std::string Error::describe(std::string_view query) const {
  std::string text = what();
  if (position_ && !query.empty()) text += "\n" + point_at(query, *position_);
  if (!hint_.empty()) text += "\nhint: " + hint_;
  return text;
}

}  // namespace surebound
