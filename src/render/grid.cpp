#include "render/grid.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"

namespace surebound::render {
namespace {

constexpr std::size_t kGap = 2;
constexpr std::size_t kNarrowestCut = 16;

std::vector<std::size_t> fitted_widths(const std::vector<GridColumn>& columns, std::size_t room) {
  std::vector<std::size_t> widths;
  for (const GridColumn& column : columns) {
    std::size_t& width = widths.emplace_back(display_width(column.title));
    for (const GridCell& cell : column.cells) width = std::max(width, display_width(cell.text));
  }
  if (room == 0) return widths;
  const auto capped = [&](std::size_t cap) {
    std::vector<std::size_t> cut = widths;
    for (std::size_t i = 0; i < cut.size(); ++i) cut[i] = columns[i].numeric ? cut[i] : std::min(cut[i], cap);
    return cut;
  };
  for (std::size_t cap = room; cap > kNarrowestCut; --cap) {
    std::vector<std::size_t> cut = capped(cap);
    if (std::accumulate(cut.begin(), cut.end(), kGap * cut.size()) <= room + kGap) return cut;
  }
  return capped(kNarrowestCut);
}

// Three dots, since the ellipsis is the sign of a range.
std::string cut_to(const std::string& text, std::size_t width) {
  if (display_width(text) <= width) return text;
  std::size_t end = std::min(text.size(), 4 * width);
  while (is_continuation_byte(text[end]) || display_width(std::string_view(text).substr(0, end)) + 3 > width) --end;
  return text.substr(0, end) + "...";
}

}  // namespace

std::string emphasized(const std::string& text, Emphasis emphasis, const OutputOptions& options) {
  if (!options.color || emphasis == Emphasis::None || text.empty()) return text;
  return concat("\x1b[",
                emphasis == Emphasis::Dim    ? "2"
                : emphasis == Emphasis::Bold ? "1"
                                             : "33",
                "m", text, "\x1b[0m");
}

void write_grid(const std::vector<GridColumn>& columns, std::string_view indent, const OutputOptions& options,
                const Sink& sink) {
  if (columns.empty()) return;
  const std::vector<std::size_t> widths =
      fitted_widths(columns, options.width - std::min(options.width, indent.size()));
  const auto write_line = [&](const auto& cell_of) {
    std::string line(indent);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const GridCell cell = cell_of(i);
      const std::string text = cut_to(cell.text, widths[i]);
      const std::string padding(widths[i] - display_width(text), ' ');
      const std::string shown = emphasized(text, cell.emphasis, options);
      line.append(columns[i].numeric ? padding + shown : shown + padding).append(kGap, ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    sink(line + "\n");
  };
  write_line([&](std::size_t i) { return GridCell{columns[i].title, Emphasis::Bold}; });
  write_line([&](std::size_t i) {
    return GridCell{replace_all(std::string(widths[i], ' '), " ", columns[i].title.empty() ? "" : "─"), Emphasis::Dim};
  });
  for (std::size_t row = 0; row < columns[0].cells.size(); ++row)
    write_line([&](std::size_t i) { return columns[i].cells[row]; });
}

}  // namespace surebound::render
