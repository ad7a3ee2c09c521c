#include <algorithm>
#include <span>

#include "base/text.h"
#include "base/type.h"
#include "render/grid.h"
#include "render/range.h"
#include "surebound/output.h"

namespace surebound {
namespace {

std::vector<std::string> differing_names(const Conflict& conflict) {
  std::vector<std::string> names;
  for (const std::size_t column : conflict.differing) names.push_back(conflict.columns[column].name);
  return names;
}

// The key stands in the heading, and the columns in which the rivals agree would hide those in which they do not.
void write_conflict(const Conflict& conflict, std::size_t rank, const OutputOptions& options, const Sink& sink) {
  std::vector<std::string> key;
  for (const std::size_t column : conflict.key) {
    key.push_back(
        concat(printable(conflict.columns[column].name), " = ", render::cell_text(conflict.rivals[0][column])));
  }
  const std::string heading = concat(rank, ". ", printable(conflict.table), ", ", join(key, ", "));
  sink(concat("\n", render::emphasized(heading, render::Emphasis::Bold, options), ": swing ",
              render::cell_text(conflict.swing), conflict.lines > 1 ? " over " + counted(conflict.lines, "line") : "",
              "\n"));
  std::vector<render::GridColumn> grid;
  for (const std::size_t column : conflict.differing) {
    render::GridColumn& shown = grid.emplace_back(render::GridColumn{printable(conflict.columns[column].name)});
    for (const Row& rival : conflict.rivals) {
      shown.numeric |= rival[column].kind == Value::Kind::Number;
      shown.cells.push_back(
          {render::cell_text(rival[column]), rival[column].is_null() ? render::Emphasis::Dim : render::Emphasis::None});
    }
  }
  render::write_grid(grid, "   ", options, sink);
}

std::string type_holding(const std::vector<Value>& values) {
  std::size_t scale = 0;
  std::size_t whole_digits = 0;
  bool floating = false;
  for (const Value& value : values) {
    if (!value.is_null() && value.kind != Value::Kind::Number) return "VARCHAR";
    floating |= value.text.find_first_not_of("-.0123456789") != std::string::npos;
    const std::size_t point = std::min(value.text.find('.'), value.text.size());
    whole_digits = std::max(whole_digits, point);
    scale = std::max(scale, value.text.size() - std::min(point + 1, value.text.size()));
  }
  return floating || whole_digits + scale > kMaxDecimalDigits
             ? "DOUBLE"
             : Type::decimal(kMaxDecimalDigits, static_cast<int>(scale)).name;
}

Rows rival_rows(std::span<const Conflict> conflicts) {
  std::vector<Column> columns = {{"_rank", "BIGINT"},
                                 {"_table", "VARCHAR"},
                                 {"_swing", "DOUBLE"},
                                 {"_lines", "BIGINT"},
                                 {"_differing", "VARCHAR"}};
  const std::size_t own_columns = columns.size();
  std::vector<Row> rows;
  std::vector<Value> swings;
  for (const Conflict& conflict : conflicts) {
    swings.push_back(conflict.swing);
    std::vector<std::size_t> places;
    for (const Column& column : conflict.columns) {
      const auto found = std::find_if(columns.begin() + own_columns, columns.end(),
                                      [&](const Column& other) { return same_name(other.name, column.name); });
      places.push_back(found - columns.begin());
      if (found == columns.end()) {
        columns.push_back({column.name, column.type});
      } else if (found->type != column.type) {
        found->type = "VARCHAR";
      }
    }
    for (const Row& rival : conflict.rivals) {
      using enum Value::Kind;
      Row& row = rows.emplace_back(Row{{Number, concat(swings.size())},
                                       {Text, conflict.table},
                                       conflict.swing,
                                       {Number, concat(conflict.lines)},
                                       {Text, join(differing_names(conflict), ", ")}});
      row.resize(columns.size());
      for (std::size_t i = 0; i < rival.size(); ++i) row[places[i]] = rival[i];
    }
  }
  columns[2].type = type_holding(swings);
  for (Row& row : rows) row.resize(columns.size());
  return {columns, rows};
}

}  // namespace

Rows why_rows(const Why& why) { return rival_rows(why.conflicts); }

void write_why(const Why& why, const OutputOptions& options, const Sink& sink) {
  const std::size_t count = std::min(why.conflicts.size(), static_cast<std::size_t>(options.rows));
  if (options.format != Format::Table) {
    Rows rows = rival_rows({why.conflicts.data(), count});
    write_rows(rows, {.format = options.format, .raw = options.raw}, sink);
    return;
  }
  if (why.conflicts.empty()) {
    sink("No conflict bears on this.\n");
    return;
  }
  sink(why.meaning + "\n");
  for (std::size_t i = 0; i < count; ++i) write_conflict(why.conflicts[i], i + 1, options, sink);
  const std::string footer =
      concat(counted(std::ssize(why.conflicts), "conflict"),
             count < why.conflicts.size() ? concat("; the first ", count, " shown (--rows)") : "",
             ". Only the columns in which the rivals differ are shown.");
  sink(concat("\n", render::emphasized(footer, render::Emphasis::Dim, options), "\n"));
}

}  // namespace surebound
