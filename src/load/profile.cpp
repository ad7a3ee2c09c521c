#include "load/profile.h"

#include <algorithm>
#include <array>

#include "load/batches.h"
#include "load/date.h"
#include "load/number.h"

namespace surebound::load {
namespace {

void keep_first(std::optional<Example>& kept, const std::optional<Example>& later) {
  if (!kept) kept = later;
}

char shape_of(char byte) { return byte >= '0' && byte <= '9' ? '0' : byte; }

inline void add_number(NumberProfile& profile, const Number& number) {
  profile.infinite |= number.infinite;
  if (number.infinite) return;
  profile.finite = true;
  profile.whole_digits = std::max(profile.whole_digits, number.whole_digits);
  profile.scale = std::max(profile.scale, number.scale);
  profile.least_scale = std::min(profile.least_scale, number.scale);
  profile.has_mark |= number.has_mark;
  profile.has_exponent |= number.has_exponent;
  profile.grouped_by_mark |= number.grouping > ' ';
  profile.irregular |= number.irregular || number.has_exponent || number.grouping != 0;
  profile.trailing_zero |= number.trailing_zero;
  profile.currencies |= number.currency;
  profile.beyond_bigint |= number.whole_digits > 19 || number.units != static_cast<std::int64_t>(number.units);
}

// Whether the cell is a number with either mark. Where only one mark is still possible, the other is not tried.
bool read_as_number(ColumnProfile& column, const Cell& cell, std::size_t offset, const TextFile& file) {
  // JSON says which of its values are strings, but has no number for infinity.
  const bool string = file.origin == TextFile::Origin::Json && cell.quoted && !cell.text.ends_with("Infinity");
  const bool counting = column.with_point.failure && column.with_comma.failure;
  bool found = false;
  for (const char mark : {'.', ','}) {
    NumberProfile& profile = mark == '.' ? column.with_point : column.with_comma;
    if (profile.failure && !counting) continue;
    Number number;
    if (string || !read_number(cell.text, mark, number)) {
      if (!counting) profile.failure = {std::string(cell.text), offset};
      continue;
    }
    found = true;
    add_number(profile, number);
    if ((number.has_mark || number.grouping > ' ') && file.mark_of(cell, ',') == ',') {
      if (!column.marked) column.marked = {std::string(cell.text), offset};
    } else if (mark == '.') {
      add_number(column.with_comma, number);
      break;
    }
  }
  return found;
}

void read_as_date(DateProfile& profile, std::string_view text, std::size_t offset, bool year_first_only) {
  constexpr std::string_view kIsoShape = "0000-00-00";
  if (profile.shape == kIsoShape && read_iso_date(text)) return;
  const Moment moment = read_moment(text).value_or(Moment{});
  const bool allowed = moment.year_first || !year_first_only;
  profile.day_first &= allowed && moment.day_first;
  profile.month_first &= allowed && moment.month_first;
  if (!profile.possible()) return;
  if (!profile.two_ways && moment.day_first != moment.month_first) profile.two_ways = {std::string(text), offset};
  profile.has_time |= moment.has_time;
  (moment.has_zone ? profile.has_zone : profile.lacks_zone) = true;
  profile.short_year |= moment.short_year;
  if (profile.shape.empty()) std::ranges::transform(text, std::back_inserter(profile.shape), shape_of);
  profile.shapes_differ = profile.shapes_differ || !std::ranges::equal(text, profile.shape, {}, shape_of);
}

void read_as_boolean(ColumnProfile& column, std::string_view text) {
  static constexpr std::array<std::string_view, 6> kSpellings = {"true", "True", "TRUE", "false", "False", "FALSE"};
  const auto* const found = std::ranges::find(kSpellings, text);
  column.boolean = found != kSpellings.end();
  column.boolean_spellings |= 1U << static_cast<unsigned>(found - kSpellings.begin());
}

void add_cell(ColumnProfile& column, const Cell& cell, std::size_t offset, const TextFile& file) {
  constexpr long long kFirstOthers = 8;
  const bool json = file.origin == TextFile::Origin::Json;
  if ((cell.text.starts_with(' ') || cell.text.ends_with(' ')) && !column.padded)
    column.padded = {std::string(cell.text), offset};
  const bool numeric = column.others < kFirstOthers || column.mostly_numbers();
  if (!numeric && !column.dates.possible() && !column.boolean) {
    ++column.others;
    return;
  }
  if (!json && cell.text.starts_with(' ') && cell.text.find_first_not_of(' ') == std::string_view::npos) {
    column.spaces = true;
    return;
  }
  if (!column.first) column.first = {std::string(cell.text), offset};
  ++(numeric && read_as_number(column, cell, offset, file) ? column.numbers : column.others);
  if (column.dates.possible()) read_as_date(column.dates, cell.text, offset, json);
  if (column.boolean) read_as_boolean(column, json && cell.quoted ? "" : cell.text);
}

}  // namespace

bool RowFilter::keeps(const RecordReader& record, const TextFile& file) const {
  // In converted JSON only an empty line stands for no object.
  if (file.origin == TextFile::Origin::Json ? record.end_offset() == record.offset() + 1 : record.blank()) return false;
  check_record(record, file, table);
  if (!finite_column) return true;
  const std::optional<Number> weight = read_number(record.cells()[*finite_column].text, '.');
  return !weight || !weight->infinite || weight->negative;
}

void NumberProfile::merge(const NumberProfile& later) {
  keep_first(failure, later.failure);
  whole_digits = std::max(whole_digits, later.whole_digits);
  scale = std::max(scale, later.scale);
  least_scale = std::min(least_scale, later.least_scale);
  finite |= later.finite;
  infinite |= later.infinite;
  has_mark |= later.has_mark;
  has_exponent |= later.has_exponent;
  grouped_by_mark |= later.grouped_by_mark;
  irregular |= later.irregular;
  trailing_zero |= later.trailing_zero;
  currencies |= later.currencies;
  beyond_bigint |= later.beyond_bigint;
}

void DateProfile::merge(const DateProfile& later) {
  day_first &= later.day_first;
  month_first &= later.month_first;
  keep_first(two_ways, later.two_ways);
  has_time |= later.has_time;
  has_zone |= later.has_zone;
  lacks_zone |= later.lacks_zone;
  short_year |= later.short_year;
  if (shape.empty()) shape = later.shape;
  shapes_differ |= later.shapes_differ || (!later.shape.empty() && shape != later.shape);
}

void ColumnProfile::merge(const ColumnProfile& later) {
  keep_first(first, later.first);
  spaces |= later.spaces;
  keep_first(padded, later.padded);
  with_point.merge(later.with_point);
  with_comma.merge(later.with_comma);
  keep_first(marked, later.marked);
  numbers += later.numbers;
  others += later.others;
  dates.merge(later.dates);
  boolean &= later.boolean;
  boolean_spellings |= later.boolean_spellings;
}

FileProfile profile_file(const TextFile& file, const RowFilter& filter, std::size_t threads, const Control& control) {
  const std::size_t width = file.header.size();
  const bool json = file.origin == TextFile::Origin::Json;
  const auto profile_batch = [&](Batch batch) {
    FileProfile part{std::vector<ColumnProfile>(width)};
    std::optional<std::string_view> label;
    for (RecordReader record(batch, file.punctuation); record.next();) {
      if (!filter.keeps(record, file)) {
        if (!json && record.blank()) ++part.blank_rows;
        continue;
      }
      for (std::size_t i = 0; i < width; ++i) {
        const Cell& cell = record.cells()[i];
        if (!filter.is_null(cell, file)) add_cell(part.columns[i], cell, record.offset_of(cell), file);
      }
      label = record.cells()[width > 1 && record.cells()[0].text.empty() ? 1 : 0].text;
    }
    if (label) part.last_label = {std::string(*label), batch.offset + (label->data() - batch.text.data())};
    return part;
  };
  FileProfile whole{std::vector<ColumnProfile>(width)};
  for_each_batch(file, threads, control, profile_batch, [&](const FileProfile& part) {
    for (std::size_t i = 0; i < width; ++i) whole.columns[i].merge(part.columns[i]);
    if (part.last_label) whole.last_label = part.last_label;
    whole.blank_rows += part.blank_rows;
  });
  return whole;
}

}  // namespace surebound::load
