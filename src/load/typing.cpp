#include "load/typing.h"

#include <bit>

#include "base/text.h"
#include "load/columns.h"

namespace surebound::load {
namespace {

// A decimal of up to 18 digits is fast, but the engine keeps its products to 18 digits too. Longer ones get room.
constexpr int kShortDecimalDigits = 15;
constexpr int kShortDecimalScale = 6;
constexpr int kLongestExponentDecimal = 28;

/// Which of two readings the columns that allow only one have shown.
struct Evidence {
  bool first = false;
  bool second = false;

  bool settles() const { return first != second; }
};

Evidence mark_evidence(const FileProfile& profile) {
  Evidence marks;
  for (const ColumnProfile& column : profile.columns) {
    marks.first |= !column.with_point.failure && column.with_comma.failure;
    marks.second |= !column.with_comma.failure && column.with_point.failure && column.with_comma.has_mark;
  }
  return marks;
}

Evidence order_evidence(const FileProfile& profile) {
  Evidence orders;
  for (const ColumnProfile& column : profile.columns) {
    orders.first |= column.dates.day_first && !column.dates.month_first;
    orders.second |= column.dates.month_first && !column.dates.day_first;
  }
  return orders;
}

class ColumnTyper {
 public:
  ColumnTyper(std::vector<ProfiledFile>& files, std::size_t column, const ColumnUse& use, const Options& options,
              Workspace& workspace)
      : files_(files), column_(column), use_(use), options_(options), workspace_(workspace) {
    for (const ProfiledFile& file : files_) whole_.merge(profile_in(file));
  }

  TypedColumn choose() {
    typed_.remarks.empty = !whole_.first && !whole_.spaces;
    if (has_name(options_.text, use_.name)) {
      typed_.remarks.empty = false;
      stay_text("the read option text");
    } else if (whole_.first && !try_number() && !try_date()) {
      try_boolean();
    }
    return typed_;
  }

 private:
  const ColumnProfile& profile_in(const ProfiledFile& file) const {
    return file.profile.columns[file.readings[column_].cell];
  }

  static std::string cite(const Example& example, const ProfiledFile& file) {
    return concat(in_quotes(example.text), " on ", file.text.place(example.offset));
  }

  [[noreturn]] void refuse_ambiguous(const std::string& cited, const std::string& doubt, const std::string& one,
                                     const std::string& other) const {
    const std::string& table = workspace_.table();
    throw Error(ErrorCode::Input,
                concat("column ", in_quotes(use_.name), " can be read in two ways: in ", cited, ", ", doubt),
                concat("give ", option_hint(table, one), " or ", option_hint(table, other),
                       ", or keep it as text with ", option_hint(table, "text=" + printable(use_.name))));
  }

  // The file's own columns speak first, and then those of the table's other files.
  Evidence evidence(const ProfiledFile& file, Evidence (*of)(const FileProfile&)) const {
    Evidence found = of(file.profile);
    if (found.first || found.second) return found;
    for (const ProfiledFile& other : files_) {
      if (other.text.punctuation.separator != file.text.punctuation.separator) continue;
      found.first |= of(other.profile).first;
      found.second |= of(other.profile).second;
    }
    return found;
  }

  // Zero where the cells are numbers with either mark, and nothing tells which is meant.
  char decimal_mark(const ProfiledFile& file) const {
    const ColumnProfile& profile = profile_in(file);
    if (file.text.origin == TextFile::Origin::Json || !profile.marked) return '.';
    const auto& [point, comma] = std::tie(profile.with_point, profile.with_comma);
    if (options_.decimal) return *options_.decimal;
    if (point.failure && comma.failure) return point.failure->offset >= comma.failure->offset ? '.' : ',';
    if (comma.failure) return '.';
    const Evidence marks = evidence(file, mark_evidence);
    const char separator = file.text.punctuation.separator;
    // Beside decimal points, "1,2" is a list; and without decimal commas, 192.168.100.200 is no number.
    if (point.failure) return separator == ';' || (marks.second && !marks.first) ? ',' : '.';
    if (marks.settles()) return marks.first ? '.' : ',';
    return separator != ';' && !point.grouped_by_mark ? '.' : '\0';
  }

  // Makes the column of this type, unless it is a key or join column whose spellings might then merge.
  bool accept(const Type& type, bool respelled) {
    respelled |= whole_.spaces;
    if (respelled && use_.identity) return false;
    typed_.type = type;
    typed_.remarks.respelled = respelled;
    typed_.remarks.not_a_number.clear();
    return true;
  }

  // `reason` follows "because of" in the error for a query that takes the column for numbers.
  bool stay_text(std::string reason) {
    typed_.remarks.not_a_number = std::move(reason);
    return false;
  }

  static Type number_type(const NumberProfile& numbers) {
    const int digits = numbers.whole_digits + numbers.scale;
    if (numbers.infinite || digits > (numbers.has_exponent ? kLongestExponentDecimal : kMaxDecimalDigits))
      return Type::real();
    if (numbers.scale == 0) return numbers.beyond_bigint ? Type::hugeint() : Type::bigint();
    const bool is_short = digits <= kShortDecimalDigits && numbers.scale <= kShortDecimalScale;
    return Type::decimal(is_short ? 18 : kMaxDecimalDigits, numbers.scale);
  }

  bool try_number() {
    NumberProfile numbers;
    const ProfiledFile* ambiguous = nullptr;
    Evidence marks;
    for (ProfiledFile& file : files_) {
      const char mark = decimal_mark(file);
      if (mark == 0 && ambiguous == nullptr) ambiguous = &file;
      const NumberProfile& read = mark == ',' ? profile_in(file).with_comma : profile_in(file).with_point;
      if (read.failure) {
        typed_.remarks.not_a_number = cite(*read.failure, file);
        // MAX and ORDER BY would otherwise compare the numbers as text, unseen.
        const bool code = read.failure->text.find_first_not_of("0123456789") == std::string::npos;
        if (whole_.mostly_numbers() && !use_.identity && !code) {
          note(concat("is text, since ", typed_.remarks.not_a_number,
                      " is no number; if it stands for no value, give it with --null"));
        }
        return false;
      }
      file.readings[column_].mark = mark;
      (mark == ',' ? marks.second : marks.first) |= read.has_mark;
      numbers.merge(read);
    }
    if (std::popcount(numbers.currencies) > 1) {
      note("is text, since it mixes currencies");
      return stay_text("its mixed currencies");
    }
    if (ambiguous != nullptr) {
      const std::string cited = cite(*profile_in(*ambiguous).marked, *ambiguous);
      const std::string doubt = "the mark may start a fraction or set off thousands";
      if (use_.identity) return stay_text(concat(cited, ", where ", doubt));
      refuse_ambiguous(cited, doubt, "decimal=point", "decimal=comma");
    }
    const Type type = number_type(numbers);
    const bool inexact = type.kind == Type::Kind::Float;
    // Whole numbers too long for any exact type are ids, and a column of nothing but `INF` is a code.
    if (inexact && !numbers.has_mark && !numbers.has_exponent && !numbers.infinite)
      return stay_text(concat("whole numbers of more than ", kMaxDecimalDigits, " digits"));
    if (!numbers.finite && !use_.weight) return stay_text("its lack of any finite number");
    const bool zeros_vary = numbers.trailing_zero && numbers.least_scale != numbers.scale;
    const bool very_long = numbers.scale == 0 && numbers.beyond_bigint;
    if (!accept(type, numbers.irregular || zeros_vary || very_long || inexact || (marks.first && marks.second))) {
      note("is text, as spelled: in a key or join column, two spellings of one number must stay apart");
      return stay_text("its use as a key or join column, where spellings such as 1.5 and 1.50 must stay apart");
    }
    if (inexact && !numbers.infinite) note("has more digits than a decimal holds, and was read as floating point");
    if (marks.second && !options_.decimal && files_[0].text.punctuation.separator == ',')
      note("was read with a decimal comma");
    return true;
  }

  bool try_date() {
    DateProfile dates;
    const ProfiledFile* ambiguous = nullptr;
    Evidence used;
    for (ProfiledFile& file : files_) {
      const DateProfile& read = profile_in(file).dates;
      if (!read.possible() || options_.dates == DateOrder::None) return false;
      dates.merge(read);
      if (!read.two_ways) continue;
      Evidence orders{read.day_first, read.month_first};
      if (options_.dates) {
        orders = {read.day_first && options_.dates == DateOrder::DayFirst,
                  read.month_first && options_.dates == DateOrder::MonthFirst};
        if (!orders.settles()) refuse_order(file);
      }
      if (!orders.settles()) orders = evidence(file, order_evidence);
      if (!orders.settles() && ambiguous == nullptr) ambiguous = &file;
      file.readings[column_].month_first = orders.second;
      (orders.second ? used.second : used.first) = true;
    }
    if (dates.has_zone && dates.lacks_zone) return false;
    if (ambiguous != nullptr) {
      if (use_.identity) return false;
      refuse_ambiguous(cite(*profile_in(*ambiguous).dates.two_ways, *ambiguous), "the day or the month may come first",
                       "dates=dmy", "dates=mdy");
    }
    const Type type = Type::named(dates.has_zone ? "TIMESTAMPTZ" : dates.has_time ? "TIMESTAMP" : "DATE");
    const bool offsets = dates.has_zone && !dates.shape.ends_with('Z');
    if (!accept(type, dates.shapes_differ || offsets || (used.first && used.second))) return false;
    if (dates.short_year) note("has years of two digits, which were read as 1969 to 2068");
    return true;
  }

  [[noreturn]] void refuse_order(const ProfiledFile& file) const {
    throw Error(ErrorCode::Input,
                concat("column ", in_quotes(use_.name), " of ", in_quotes(file.text.name),
                       " has dates that cannot be in the order given"),
                concat("give ", option_hint(workspace_.table(),
                                            options_.dates == DateOrder::DayFirst ? "dates=mdy" : "dates=dmy")));
  }

  void try_boolean() {
    const unsigned spellings = whole_.boolean_spellings;
    if (whole_.boolean)
      accept(Type::boolean(), std::popcount(spellings & 7U) > 1 || std::popcount(spellings >> 3U) > 1);
  }

  void note(const std::string& what) {
    workspace_.note(concat("column ", in_quotes(use_.name), " of ", in_quotes(workspace_.table()), " ", what));
  }

  std::vector<ProfiledFile>& files_;
  std::size_t column_;
  const ColumnUse& use_;
  const Options& options_;
  Workspace& workspace_;
  ColumnProfile whole_;
  TypedColumn typed_;
};

}  // namespace

TypedColumn choose_type(std::vector<ProfiledFile>& files, std::size_t column, const ColumnUse& use,
                        const Options& options, Workspace& workspace) {
  return ColumnTyper(files, column, use, options, workspace).choose();
}

}  // namespace surebound::load
