// Marks: each row of a conflict gets the number of its fact, that of its block's first fact, and its block's size.
// On all other rows the three are NULL. Facts are numbered in the order of their values, so the marks are the same each
// time that they are computed.
#pragma once

#include <map>
#include <set>

#include "base/decimal.h"
#include "query/table.h"
#include "surebound/query.h"
#include "surebound/value.h"

namespace surebound {

constexpr const char* kBlock = "__sb_block";
constexpr const char* kFact = "__sb_fact";
constexpr const char* kSize = "__sb_size";
/// The three in one number, which the cache holds too: a join takes time for each column that it carries.
constexpr const char* kPacked = "__sb_marks";
/// A fact's annotation: the ⊕ of the weights of its copies.
constexpr const char* kWeight = "__sb_weight";
constexpr const char* kCopies = "__sb_copies";

/// What marking found out about a table.
struct MarkStats {
  long long rows = 0;
  long long null_keys = 0;
  /// The keys that may have several rows, be they copies or rivals, and their rows.
  long long repeated_keys = 0;
  long long repeated_rows = 0;
  long long conflicts = 0;
  long long rivals = 0;
  long long largest_block = 0;
  /// The columns in which the rivals of some conflict differ; kWeight may be one.
  std::vector<std::string> disagreeing;

  /// Whether the marks fit into kPacked.
  bool packs() const { return repeated_rows < (1LL << 31U) && largest_block < (1LL << 16U); }
};

/// Of a column of numbers, over all rows.
struct Extremes {
  Decimal least;
  Decimal greatest;
};

/// Marks that the embedded engine holds. Of a remote table there are only the statistics.
struct StoredMarks {
  MarkStats stats;
  /// What Marking::repeated_keys and Marking::repeated_facts gave.
  std::vector<std::string> keys;
  std::vector<std::string> facts;
  /// In place of `keys`: all facts with their marks, the unmarked ones first. `facts` then has only the marked ones.
  std::vector<std::string> whole;
  /// By column, where they are known without a scan.
  std::map<std::string, Extremes> extremes;
  /// If set, the facts have only these columns beside the key.
  std::optional<std::set<std::string>> columns;
  /// Repeated keys were not looked for, as the query reads only the key and counts no copies.
  bool skipped = false;
  /// Nothing is marked, and `stats` assumes the worst. Only a plan for certain rows can do with that: it compares the
  /// rows of a key that pass with all the rows that it has. `keys` may be empty.
  bool unmarked = false;
};

/// A keyed table that is not in it has its marks computed by the plan.
using MarkMap = std::map<const Table*, StoredMarks>;

/// The statements that mark one table.
class Marking {
 public:
  /// With `columns`, rows that agree in them and in the key are one fact. Weights rule that out.
  Marking(const Table& table, std::optional<Semiring> semiring, std::optional<std::set<std::string>> columns = {})
      : table_(table), semiring_(semiring), columns_(std::move(columns)) {}

  /// Whether facts carry kWeight.
  bool weighted() const { return table_.weight || (semiring_ == Semiring::Bag && table_.keyed()); }
  /// The columns of a fact, with kWeight if it has one.
  std::vector<Field> fact_fields() const;

  /// The fact's fields, then the marks.
  std::vector<Field> marked_fields() const;

  /// The rows whose weight is not the zero, as `fact_fields`.
  Select rows() const;
  /// The keys without NULL that several rows have.
  Select repeated_keys() const;
  /// Those and a few more, which does no harm. `seen` names a function that is true of each hash that it has had
  /// before.
  Select suspect_keys(const std::string& seen) const;
  /// The distinct facts of the repeated keys, as `marked_fields` and kCopies. A fact that merely had copies is
  /// unmarked.
  Select repeated_facts(const Source& keys) const;
  /// All other rows, as `marked_fields`. ANTI JOIN is faster than NOT EXISTS, where the engine has it.
  Select other_rows(const std::optional<Source>& keys, bool anti_join) const;
  /// The number of rows, and of those with NULL in the key. Asked apart, both can come from an engine's statistics.
  Select row_count() const;
  Select null_key_count() const;
  /// One row, which `stats_from` reads after those two numbers.
  Select stats(const Source& facts) const;
  MarkStats stats_from(const Row& row) const;
  /// The rows whose weight is NULL or out of range: the weight, then the key or else the first column.
  Select bad_weights() const;

 private:
  Expr weight() const;
  Expr same_key(const std::string& a, const std::string& b) const;

  const Table& table_;
  std::optional<Semiring> semiring_;
  std::optional<std::set<std::string>> columns_;
};

std::vector<Field> mark_fields();
/// kPacked from the three marks of a row, and those from the kPacked of a table.
Expr packed_marks();
std::vector<Item> unpacked_marks(const std::string& table);

}  // namespace surebound
