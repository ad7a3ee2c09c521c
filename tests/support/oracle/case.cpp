#include "support/oracle/case.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "base/text.h"
#include "base/wide.h"
#include "sql/quote.h"
#include "support/oracle/outline.h"

namespace surebound::test {
namespace {

constexpr std::array<std::string_view, 4> kPromises = {"sound", "exact", "acyclic", "forest"};

Value parse_cell(const std::string& text) {
  if (text == "NULL") return {};
  if (text == "true" || text == "false") return {Value::Kind::Boolean, text};
  if (text.starts_with('\'')) return {Value::Kind::Text, replace_all(text.substr(1, text.size() - 2), "''", "'")};
  return {Value::Kind::Number, text};
}

Row parse_row(const std::string& line) {
  Row row;
  for (const std::string& cell : split_outside(line, ",")) row.push_back(parse_cell(cell));
  return row;
}

/// `r (k INTEGER, w DOUBLE) key k weight w`
CaseTable parse_heading(const std::string& line) {
  const std::size_t open = line.find('(');
  const std::size_t close = line.rfind(')');
  CaseTable table{.name = std::string(trim(line.substr(0, open)))};
  for (const std::string& column : split_outside(line.substr(open + 1, close - open - 1), ",")) {
    const std::size_t space = column.find(' ');
    table.fields.push_back({column.substr(0, space), Type::named(column.substr(space + 1))});
  }
  const std::vector<std::string> words = split(trim(line.substr(close + 1)), ' ');
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    if (words[i] == "key") {
      table.key = split(words[i + 1], ',');
    } else if (words[i] == "weight") {
      table.weight = words[i + 1];
    } else {
      throw std::invalid_argument("bad table heading: " + line);
    }
  }
  return table;
}

/// `rule bag forest`
Question parse_question(const std::vector<std::string>& words) {
  Question question;
  if (words[0] == "rule") question.query.language = Query::Language::Rule;
  for (std::size_t i = 1; i < words.size(); ++i) {
    const auto* promise = std::ranges::find(kPromises, words[i]);
    if (promise != kPromises.end()) {
      question.promise = static_cast<Promise>(promise - kPromises.begin());
    } else {
      question.query.semiring = semiring_named(words[i]);
    }
  }
  return question;
}

std::string print_columns(const CaseTable& table, bool quoted) {
  std::vector<std::string> columns;
  for (const Field& field : table.fields) {
    columns.push_back(concat(quoted ? quote_name(field.name) : field.name, " ", field.type.name));
  }
  return join(columns, ", ");
}

}  // namespace

std::vector<Case> parse_cases(const std::string& text) {
  std::vector<Case> cases(1);
  for (const std::string& line : split(text, '\n')) {
    if (trim(line).empty() || line.starts_with('#')) continue;
    const std::vector<std::string> words = split(line, ' ');
    if (words[0] == "table" && !cases.back().questions.empty()) cases.emplace_back();
    Case& last = cases.back();
    if (words[0] == "table") {
      last.tables.push_back(parse_heading(line.substr(words[0].size())));
    } else if (last.tables.empty()) {
      throw std::invalid_argument("a case begins with a table, not with: " + line);
    } else if (words[0] == "sql" || words[0] == "rule") {
      last.questions.push_back(parse_question(words));
    } else if (last.questions.empty()) {
      last.tables.back().rows.push_back(parse_row(line));
    } else if (Question& question = last.questions.back(); question.answer) {
      question.answer->push_back(parse_row(line));
    } else if (line == "----") {
      question.answer.emplace();
    } else {
      question.query.text += concat(question.query.text.empty() ? "" : " ", trim(line));
    }
  }
  return cases;
}

std::string print_case(const Case& printed) {
  std::string text;
  for (const CaseTable& table : printed.tables) {
    text += concat("table ", table.name, " (", print_columns(table, false), ")");
    if (!table.key.empty()) text += " key " + join(table.key, ",");
    if (!table.weight.empty()) text += " weight " + table.weight;
    text += '\n';
    for (const Row& row : table.rows) text += print_row(row) + '\n';
    text += '\n';
  }
  for (const Question& question : printed.questions) {
    text += question.query.language == Query::Language::Rule ? "rule" : "sql";
    if (question.query.semiring) text += " " + name_of(*question.query.semiring);
    text += concat(" ", kPromises[static_cast<std::size_t>(question.promise)], "\n", question.query.text, "\n");
    if (!question.answer) continue;
    text += "----\n";
    for (const Row& row : *question.answer) text += print_row(row) + '\n';
  }
  return text;
}

std::string literal_of(const Value& value) {
  if (value.is_null()) return "NULL";
  return value.kind == Value::Kind::Text ? quote_text(value.text) : value.text;
}

std::string print_row(const Row& row) {
  std::vector<std::string> cells;
  for (const Value& value : row) cells.push_back(literal_of(value));
  return join(cells, ", ");
}

Value number_value(long double number) {
  const bool whole = std::isfinite(number) && number == std::floor(number);
  return {Value::Kind::Number,
          whole ? decimal_text(static_cast<Wide>(number)) : float_text(static_cast<double>(number))};
}

std::string create_table_sql(const CaseTable& table, const std::string& name) {
  std::string sql = concat("CREATE TABLE ", name, " (", print_columns(table, true), ");");
  std::vector<std::string> rows;
  for (const Row& row : table.rows) {
    std::vector<std::string> cells;
    for (const Value& value : row) cells.push_back(value.is_null() ? "NULL" : quote_text(value.text));
    rows.push_back(concat("(", join(cells, ", "), ")"));
  }
  return rows.empty() ? sql : concat(sql, " INSERT INTO ", name, " VALUES ", join(rows, ", "), ";");
}

}  // namespace surebound::test
