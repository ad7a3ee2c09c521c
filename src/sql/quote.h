// The only two ways in which a user's text enters SQL.
#pragma once

#include <string>
#include <string_view>

namespace surebound {

enum class Dialect { DuckDb, Postgres, Sqlite, Spark };

std::string quote_name(std::string_view name, Dialect dialect = Dialect::DuckDb);
std::string quote_text(std::string_view text, Dialect dialect = Dialect::DuckDb);

}  // namespace surebound
