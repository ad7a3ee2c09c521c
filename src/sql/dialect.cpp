// The dialects' names, and text in their own words.
#include <algorithm>

#include "base/text.h"
#include "sql/print.h"
#include "sql/translate.h"

namespace surebound {

Dialect dialect_named(const std::string& name) {
  const std::vector<std::string> names = {"duckdb", "postgres", "sqlite", "spark"};
  const auto found = std::find(names.begin(), names.end(), lower(name));
  if (found == names.end())
    throw Error(ErrorCode::Usage, concat("there is no dialect ", in_quotes(name)), near_names(name, names));
  return static_cast<Dialect>(found - names.begin());
}

std::string engine_name(Dialect dialect) {
  switch (dialect) {
    case Dialect::Postgres: return "PostgreSQL";
    case Dialect::Sqlite: return "SQLite";
    case Dialect::Spark: return "Spark";
    case Dialect::DuckDb: break;
  }
  return "DuckDB";
}

Expr dialect_form(Dialect dialect, std::string_view pattern, const std::vector<Expr>& args, Type type) {
  // A form may name an argument twice, so nested forms can double at each level.
  constexpr std::size_t kLongestForm = 4'000'000;
  std::string text;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] != '$') {
      text += pattern[i];
      continue;
    }
    text += print_operand(args.at(pattern[++i] - '0'), dialect);
    if (text.size() > kLongestForm)
      throw Error(ErrorCode::Limit, concat("an expression is nested too deeply for ", engine_name(dialect)));
  }
  return {.kind = Expr::Kind::Verbatim, .name = std::move(text), .type = std::move(type)};
}

}  // namespace surebound
