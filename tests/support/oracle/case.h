// A test case: tables, a query, and what is promised of its answer. tests/cases/README.md gives the text format.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/type.h"
#include "surebound/query.h"
#include "surebound/value.h"

namespace surebound::test {

struct CaseTable {
  std::string name;
  std::vector<Field> fields;
  std::vector<std::string> key;
  std::string weight;
  std::vector<Row> rows;
};

/// Each level includes those before it.
enum class Promise {
  Sound,
  Exact,    ///< With the solver, every line is exact.
  Acyclic,  ///< Without it, `_worst` and `_certain` are the true values.
  Forest,   ///< Without it, every line is exact.
};

struct Question {
  Query query;
  Promise promise = Promise::Exact;
  /// The true lines without `_exact`, where a case file states them.
  std::optional<std::vector<Row>> answer;
};

struct Case {
  std::vector<CaseTable> tables;
  std::vector<Question> questions;
};

/// The cases of a file. A table that follows a query begins the next.
std::vector<Case> parse_cases(const std::string& text);
std::string print_case(const Case& printed);

/// A value as SQL and case files spell it.
std::string literal_of(const Value& value);
std::string print_row(const Row& row);
Value number_value(long double number);

/// DuckDB's statements that create the table under `name`, and fill it.
std::string create_table_sql(const CaseTable& table, const std::string& name);

}  // namespace surebound::test
