// Tables as a query sees them, and where the binder finds them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/lists.h"
#include "syntax/tree.h"

namespace surebound {

struct Table {
  /// What the loader found out about a column of a text file.
  struct Remark {
    /// Why it is no number: the value and its line.
    std::string not_a_number;
    /// No row has a value, so that its type is arbitrary.
    bool empty = false;
  };

  /// As the user knows it.
  std::string name;
  /// Where the engine has it.
  std::vector<std::string> path;
  /// All its columns, the weight included.
  std::vector<Field> fields;
  /// One for each field, or none.
  std::vector<Remark> remarks;
  /// Indexes of fields; empty for a trusted table.
  std::vector<std::size_t> key;
  std::optional<std::size_t> weight;
  /// Its rows are spread over many machines, so no step may need them all in one order.
  bool spread = false;

  bool keyed() const { return !key.empty(); }
  bool in_key(std::size_t field) const { return has(key, field); }
  std::vector<Field> key_fields() const {
    std::vector<Field> own;
    for (const std::size_t field : key) own.push_back(fields[field]);
    return own;
  }
};

using TablePtr = std::shared_ptr<const Table>;

class Catalog {
 public:
  virtual ~Catalog() = default;
  /// The same object each time for one table. A rule gives the length of the key. Throws for an unknown name.
  virtual TablePtr table(const std::vector<std::string>& path, Position position,
                         std::optional<std::size_t> key_length = {}) = 0;
  /// Whether the engine runs DuckDB's SQL, so that parts of a query can be run as written.
  virtual bool runs_duckdb_sql() const = 0;
};

}  // namespace surebound
