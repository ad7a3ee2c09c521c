// The first pass over a file: checks every row, and records for each column which readings all its cells allow.
#pragma once

#include <limits>

#include "load/records.h"

namespace surebound::load {

/// Which rows and cells of a file count, the same in both passes.
struct RowFilter {
  std::vector<std::string> nulls;
  /// The column in which positive infinity leaves the row out.
  std::optional<std::size_t> finite_column;
  std::string table;

  bool is_null(const Cell& cell, const TextFile& file) const {
    if (cell.text.empty()) return !cell.quoted || file.origin != TextFile::Origin::Json;
    for (const std::string& null : nulls) {
      if (cell.text == null) return true;
    }
    return false;
  }
  /// Throws for a malformed row.
  bool keeps(const RecordReader& record, const TextFile& file) const;
};

struct Example {
  std::string text;
  std::size_t offset = 0;
};

/// A column's cells read as numbers with one of the decimal marks.
struct NumberProfile {
  /// The first cell that is no such number.
  std::optional<Example> failure;
  int whole_digits = 0;
  int scale = 0;
  int least_scale = std::numeric_limits<int>::max();
  bool finite = false;
  bool infinite = false;
  bool has_mark = false;
  bool has_exponent = false;
  /// Thousands are set off by the other mark.
  bool grouped_by_mark = false;
  /// Some cell is not the plainest spelling of its value, trailing zeros aside.
  bool irregular = false;
  bool trailing_zero = false;
  bool beyond_bigint = false;
  unsigned currencies = 0;

  void merge(const NumberProfile& later);
};

struct DateProfile {
  bool day_first = true;
  bool month_first = true;
  /// The first cell whose two readings are two days.
  std::optional<Example> two_ways;
  bool has_time = false;
  bool has_zone = false;
  bool lacks_zone = false;
  bool short_year = false;
  /// The first cell with its digits zeroed, and whether another differs in that form.
  std::string shape;
  bool shapes_differ = false;

  bool possible() const { return day_first || month_first; }
  void merge(const DateProfile& later);
};

struct ColumnProfile {
  /// The first cell that is neither NULL nor all spaces.
  std::optional<Example> first;
  /// Some cell is all spaces: NULL among numbers and dates, and text among text.
  bool spaces = false;
  /// The first cell that starts or ends with a space.
  std::optional<Example> padded;
  NumberProfile with_point;
  NumberProfile with_comma;
  /// The first number with a point or a comma in it.
  std::optional<Example> marked;
  /// Cells that are numbers, and cells that are not; counted only while the first kind might be the rule.
  long long numbers = 0;
  long long others = 0;
  DateProfile dates;
  bool boolean = true;
  /// A bit for each of true, True, TRUE, false, False, FALSE that occurs.
  unsigned boolean_spellings = 0;

  bool mostly_numbers() const { return numbers >= 3 * others; }
  void merge(const ColumnProfile& later);
};

struct FileProfile {
  std::vector<ColumnProfile> columns;
  long long blank_rows = 0;
  /// The first cell of the last row, or if that is empty, the second.
  std::optional<Example> last_label;
};

FileProfile profile_file(const TextFile& file, const RowFilter& filter, std::size_t threads, const Control& control);

}  // namespace surebound::load
