#include "logic/universe.h"

#include <algorithm>
#include <charconv>
#include <unordered_map>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "semiring/all.h"
#include "sql/quote.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

/// Starts the text of a NULL cell. No file's text has it.
constexpr std::string_view kNullMark("\0\1", 2);
constexpr const char* kNullMarkSql = "chr(0) || chr(1)";

bool fits_bigint(const Type& type) {
  return type.kind == Type::Kind::Integer && type.name.find("HUGEINT") == std::string::npos && type.name != "UBIGINT";
}

bool spells_bigint(const std::string& text) {
  long long value = 0;
  return std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc() &&
         std::to_string(value) == text;
}

void check_arity(const Node& use, const AnnotatedTable& table) {
  if (use.terms.size() == table.fields.size()) return;
  throw Error(ErrorCode::Query,
              concat(in_quotes(table.name), " has ", counted(table.fields.size(), "column"), ", but this atom has ",
                     counted(use.terms.size(), "term")),
              concat("its columns, without a weight, are ", printable(join(field_names(table.fields), ", "))),
              use.position);
}

}  // namespace

Universe::Universe(duck::Connection& connection, const GivenTables& given, const Node& formula, bool all)
    : connection_(connection), integers_(std::ranges::all_of(constants_of(formula), spells_bigint)) {
  for (const Node* use : tables_of(formula)) {
    tables_.push_back(given.load(use->table, use->position));
    check_arity(*use, tables_.back());
    tables_.back().name = use->table;
  }
  for (const std::string& name : given.names) {
    if (has_any(tables_, [&](const AnnotatedTable& table) { return same_name(table.name, name); })) continue;
    if (all) tables_.push_back(given.load(name, {}));
    complete_ = all;
  }
  for (const AnnotatedTable& table : tables_) {
    std::string nulls = "false";
    for (std::size_t column = 0; column < table.fields.size(); ++column) {
      integers_ &= fits_bigint(table.fields[column].type);
      nulls += concat(" OR c", column, " IS NULL");
    }
    const auto has_row = [&](const std::string& where) {
      return connection.run(concat("SELECT 1 FROM ", table.relation, " WHERE ", where, " LIMIT 1")).integer() != 0;
    };
    has_facts_ = has_facts_ || has_row("true");
    has_nulls_ = has_nulls_ || has_row(nulls);
  }
  integers_ &= !has_nulls_;
  for (std::size_t i = 0; i < tables_.size(); ++i) {
    std::string items;
    for (std::size_t column = 0; column < tables_[i].fields.size(); ++column)
      items += concat(encoded(i, column), " AS c", column, ", ");
    const std::string select = concat("SELECT ", items, "w FROM ", tables_[i].relation);
    tables_[i].relation = integers_ ? concat("(", select, ")") : concat("encoded_", i);
    if (!integers_) connection.run(concat("CREATE OR REPLACE TEMP TABLE ", tables_[i].relation, " AS ", select));
  }
}

std::string Universe::encoded(std::size_t table, std::size_t column) const {
  std::string value = concat("CAST(c", column, " AS ", type_name(), ")");
  if (integers_) return value;
  const Type& type = tables_[table].fields[column].type;
  if (type.kind == Type::Kind::Decimal && type.scale > 0) {
    value = concat("rtrim(rtrim(regexp_replace(", value, R"(, '^(-?)\.', '\10.'), '0'), '.'))");
  }
  if (type.kind == Type::Kind::Float) value = concat("regexp_replace(", value, R"(, '^-(0)\.0$|\.0$', '\1'))");
  return concat("coalesce(", value, ", ", kNullMarkSql, " || '", table, " ", column, " ' || rowid)");
}

const AnnotatedTable& Universe::table(const std::string& name) const {
  return *std::ranges::find_if(tables_, [&](const AnnotatedTable& table) { return same_name(table.name, name); });
}

std::string Universe::literal(const Operand& constant) const {
  return concat("CAST(", quote_text(constant.element()), " AS ", type_name(), ")");
}

std::string Universe::decoded(const std::string& value, const Type& type) const {
  const std::string plain =
      integers_ ? value : concat("CASE WHEN NOT starts_with(", value, ", ", kNullMarkSql, ") THEN ", value, " END");
  return concat("CAST(", plain, " AS ",
                duck::is_readable(type) && type.kind != Type::Kind::Other ? type.name : "VARCHAR", ")");
}

Type Universe::common_type(const Type& a, const Type& b) const {
  if (!a.known() || !b.known() || a == b) return a.known() ? a : b;
  return fits_bigint(a) && fits_bigint(b) ? Type::bigint() : Type::text();
}

const std::string& Universe::domain() {
  if (!complete_) throw NeedsAllTables();
  if (!domain_.empty()) return domain_;
  std::string columns = concat("SELECT CAST(NULL AS ", type_name(), ") AS c0 WHERE false");
  for (const AnnotatedTable& table : tables_) {
    std::vector<std::string> names;
    for (std::size_t column = 0; column < table.fields.size(); ++column) names.push_back(concat("c", column));
    if (!names.empty()) columns += concat(" UNION ALL SELECT unnest([", join(names, ", "), "]) FROM ", table.relation);
  }
  domain_ = "active_domain";
  domain_size_ =
      connection_.run(concat("CREATE OR REPLACE TEMP TABLE ", domain_, " AS SELECT DISTINCT c0 FROM (", columns, ")"))
          .integer();
  return domain_;
}

long long Universe::domain_size() {
  domain();
  return domain_size_;
}

Type Universe::domain_type() const {
  Type type;
  for (const AnnotatedTable& table : tables_) {
    for (const Field& field : table.fields) type = common_type(type, field.type);
  }
  return type.known() ? type : Type::text();
}

bool Universe::is_empty() { return !has_facts_ && domain_size() == 0; }

Structure Universe::structure(const Node& formula, Semiring semiring) {
  if (static_cast<std::size_t>(domain_size()) > limits::kCircuitWires) {
    throw Error(ErrorCode::Limit, concat("the tables have ", counted(domain_size(), "value"),
                                         "; the limit for a circuit is ", counted(limits::kCircuitWires, "value")));
  }
  Structure facts{.semiring = semiring};
  std::unordered_map<std::string, Element> elements;
  duck::Result values = connection_.stream(concat("SELECT CAST(c0 AS VARCHAR) FROM ", domain(), " ORDER BY c0"));
  while (const auto chunk = values.next()) {
    for (std::size_t row = 0; row < chunk->size(); ++row) {
      const std::string text(chunk->text(0, row));
      elements.emplace(text, facts.domain.size());
      facts.domain.push_back(text.starts_with(kNullMark) ? std::nullopt : std::optional(text));
    }
  }
  const std::string one = text_of_one(semiring);
  std::size_t count = 0;
  for (const Node* use : tables_of(formula)) {
    const AnnotatedTable& source = table(use->table);
    facts.rounded |= source.annotation.kind == Type::Kind::Float;
    Relation& relation = facts.relations.emplace_back(Relation{use->table, source.fields.size()});
    duck::Result rows = connection_.stream(
        concat("SELECT CAST(COLUMNS(* EXCLUDE w) AS VARCHAR), w FROM (FROM ", source.relation, " ORDER BY ALL)"));
    while (const auto chunk = rows.next()) {
      count += chunk->size();
      if (count > limits::kCircuitWires) {
        throw Error(ErrorCode::Limit, concat("the tables have more than ", counted(limits::kCircuitWires, "fact"),
                                             ", the limit for a circuit"));
      }
      for (std::size_t row = 0; row < chunk->size(); ++row) {
        Fact fact{{}, source.annotation.known() ? chunk->value(relation.arity, row).text : one};
        for (std::size_t column = 0; column < relation.arity; ++column)
          fact.terms.push_back(elements.at(std::string(chunk->text(column, row))));
        relation.facts.push_back(std::move(fact));
      }
    }
  }
  return facts;
}

}  // namespace surebound::logic
