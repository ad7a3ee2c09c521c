// Results as text and as files.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "surebound/database.h"

namespace surebound {

enum class Format { Table, Csv, Json, Parquet };

/// Throws for an unknown name.
Format format_named(std::string_view name);

/// Takes the output a piece at a time, and throws if it cannot.
using Sink = std::function<void(std::string_view)>;

struct OutputOptions {
  Format format = Format::Csv;
  /// The most rows to write; negative for all.
  long long rows = -1;
  /// In CSV, leave as it is a text that a spreadsheet would run as a formula.
  bool raw = false;
  /// In a table, use the terminal's bold and dim.
  bool color = false;
  /// In a table, cut long texts to fit this many columns; zero to cut nothing.
  std::size_t width = 0;
  /// Sees every row, those beyond `rows` too.
  std::function<void(const Row&)> on_row;
};

void write_rows(Rows& rows, const OutputOptions& options, const Sink& sink);
/// As `write_rows`; a table ends with a line on the conflicts in the tables that were read.
void write_answer(Answer& answer, const OutputOptions& options, const Sink& sink);
/// A row for each table: `table`, `rows`, `keys`, `conflicts`, `rows_in_conflict`, `null_keys`, `disagreeing`, `key`.
Rows summary_rows(const std::vector<TableSummary>& tables);
/// `options.rows` counts conflicts. Formats other than a table have a row for each rival: `_rank`, `_table`, `_swing`,
/// `_lines`, `_differing`, and then the tables' columns.
void write_why(const Why& why, const OutputOptions& options, const Sink& sink);
/// Those rows.
Rows why_rows(const Why& why);

/// Finds the range that is widest as a share of its larger end.
class SpreadGauge {
 public:
  /// Throws if the columns have no range.
  explicit SpreadGauge(std::vector<Column> columns);

  void add(const Row& row);
  /// A sentence on the widest range, if it is wider than `percent`.
  std::optional<std::string> beyond(double percent) const;

 private:
  std::vector<Column> columns_;
  std::vector<std::pair<std::size_t, std::size_t>> ends_;
  long double widest_ = 0;
  std::string description_;
};

/// Throws if writing `path` would replace a table's file, the database or the cache, or add a file to a table's glob.
void refuse_source(const std::string& path, const Settings& settings);

/// Gives `write` a sink for the file, which appears whole when it returns, and not at all if it throws.
void save_file(const std::string& path, const std::function<void(const Sink&)>& write);

/// Writes FOLDER/TABLE.parquet, .csv or .json for each table, all or none, and returns the paths.
std::vector<std::string> save_witness(Witness& witness, const std::string& folder, Format format,
                                      const Settings& settings);

/// Removes the scratch files and unfinished output of every thread, for a process that must end at once.
void discard_unfinished_files();

}  // namespace surebound
