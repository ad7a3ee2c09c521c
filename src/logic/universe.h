// The tables of a formula in the embedded engine, with all their values in one type, since a variable may take any.
// That type is BIGINT where it can be. Otherwise it is text, in which each number has one spelling.
//
// NULL joins nothing, yet a guard and its body must agree on a fact that has one. So each NULL cell becomes a value of
// its own, equal to nothing else.
#pragma once

#include <functional>

#include "duck/connection.h"
#include "logic/circuit.h"

namespace surebound::logic {

struct AnnotatedTable {
  std::string name;
  /// A relation of the engine with one row for each fact that is not annotated zero: `c0`, `c1` and so on, and `w`.
  std::string relation;
  std::vector<Field> fields;
  /// Of `w`; unknown where every fact has the one.
  Type annotation;
};

/// The tables given, which are loaded only when asked for.
struct GivenTables {
  Names names;
  /// Throws for a name that is not a table's.
  std::function<AnnotatedTable(const std::string& name, std::optional<std::size_t> position)> load;
};

/// Thrown where the active domain is asked of a universe that has only some of the tables.
struct NeedsAllTables {};

class Universe {
 public:
  /// Has the tables of the formula, or else `all`.
  Universe(duck::Connection& connection, const GivenTables& given, const Node& formula, bool all);

  /// With its values in the universe's type.
  const AnnotatedTable& table(const std::string& name) const;
  std::string literal(const Operand& constant) const;
  /// SQL that turns a value back into one of a column's type.
  std::string decoded(const std::string& value, const Type& type) const;
  /// The type in which values of two columns can both be shown.
  Type common_type(const Type& a, const Type& b) const;
  bool has_nulls() const { return has_nulls_; }

  /// A relation with the column `c0`.
  const std::string& domain();
  long long domain_size();
  Type domain_type() const;
  bool is_empty();

  /// Reads the formula's tables, and the active domain of a universe that has all.
  Structure structure(const Node& formula, Semiring semiring);

 private:
  const char* type_name() const { return integers_ ? "BIGINT" : "VARCHAR"; }
  std::string encoded(std::size_t table, std::size_t column) const;

  duck::Connection& connection_;
  std::vector<AnnotatedTable> tables_;
  bool complete_ = true;
  bool integers_ = true;
  bool has_facts_ = false;
  bool has_nulls_ = false;
  std::string domain_;
  long long domain_size_ = 0;
};

}  // namespace surebound::logic
