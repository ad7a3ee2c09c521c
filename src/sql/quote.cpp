#include "sql/quote.h"

#include "base/text.h"
#include "surebound/error.h"

namespace surebound {
namespace {

// Statements pass through C strings, where a NUL byte would end them early.
void refuse_nul(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw Error(ErrorCode::Input, concat(in_quotes(text), " holds a NUL byte, which SQL cannot carry"));
  }
}

}  // namespace

std::string quote_name(std::string_view name, Dialect dialect) {
  refuse_nul(name);
  // SQLite reads an unknown double-quoted name as a string, and a backquoted one as an error.
  const bool backquotes = dialect == Dialect::Spark || dialect == Dialect::Sqlite;
  if (dialect == Dialect::Spark && name.find("${") != std::string_view::npos) {
    throw Error(ErrorCode::Unsupported, concat("Spark would read the name ", in_quotes(name), " as a variable"),
                "rename it");
  }
  const std::string mark = backquotes ? "`" : "\"";
  return concat(mark, replace_all(name, mark, mark + mark), mark);
}

std::string quote_text(std::string_view text, Dialect dialect) {
  refuse_nul(text);
  if (dialect == Dialect::Spark) {
    const std::string escaped = replace_all(replace_all(text, "\\", "\\\\"), "'", "\\'");
    // Spark puts its variables in for ${...}, even inside a literal.
    return concat("'", replace_all(escaped, "${", "\\u0024{"), "'");
  }
  const std::string doubled = replace_all(text, "'", "''");
  // The E form means the same whatever the server's standard_conforming_strings.
  if (dialect == Dialect::Postgres && doubled.find('\\') != std::string::npos) {
    return concat("E'", replace_all(doubled, "\\", "\\\\"), "'");
  }
  return concat("'", doubled, "'");
}

}  // namespace surebound
