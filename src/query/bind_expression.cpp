// Names and scalar expressions.
#include "base/limits.h"
#include "base/text.h"
#include "query/binder.h"
#include "sql/print.h"
#include "syntax/build.h"

namespace surebound {
namespace {

[[noreturn]] void refuse_unknown(const Expr& expr, const Scope& innermost) {
  std::vector<std::string> tables;
  std::vector<std::string> columns;
  for (const Scope* scope = &innermost; scope != nullptr; scope = scope->outer) {
    for (const Name& name : *scope->names) {
      if (!name.table.empty() && !has(tables, name.table)) tables.push_back(name.table);
      if ((expr.table.empty() || same_name(expr.table, name.table)) && !has(columns, name.column))
        columns.push_back(name.column);
    }
  }
  if (!expr.table.empty() && columns.empty()) {
    throw Error(ErrorCode::Query, concat("there is no table or alias ", in_quotes(expr.table), " here"),
                near_names(expr.table, tables), expr.position);
  }
  throw Error(
      ErrorCode::Query,
      concat("there is no column ", in_quotes(expr.name), expr.table.empty() ? "" : " in " + in_quotes(expr.table)),
      near_names(expr.name, columns), expr.position);
}

Expr placed(Expr value, Position position) {
  value.position = position;
  return value;
}

}  // namespace

NestingLevel::NestingLevel(std::size_t& depth, Position position) : depth_(depth) {
  if (depth_ >= limits::kNesting) {
    throw Error(ErrorCode::Limit,
                concat("with its aliases and CTEs written out, the query is nested more than ", limits::kNesting,
                       " levels deep"),
                {}, position);
  }
  ++depth_;
}

const Name* find_name(const Scope& scope, const std::string& table, const std::string& column, Position position) {
  const Name* found = nullptr;
  for (const Name& name : *scope.names) {
    if (!same_name(name.column, column) || (table.empty() ? name.qualified_only : !same_name(name.table, table)))
      continue;
    if (found != nullptr) {
      throw Error(ErrorCode::Query, concat("the column ", in_quotes(column), " is ambiguous"),
                  found->table == name.table
                      ? "give one of the two an alias"
                      : concat("write ", found->table, ".", column, " or ", name.table, ".", column),
                  position);
    }
    found = &name;
  }
  return found;
}

bool has_subquery(const Expr& expr) {
  return contains(expr, [](const Expr& node) { return node.query != nullptr; });
}

std::vector<Expr> values_of(const std::vector<Name>& names) {
  std::vector<Expr> values;
  for (const Name& name : names) values.push_back(name.value);
  return values;
}

std::vector<std::string> column_names(const std::vector<Name>& names) {
  std::vector<std::string> columns;
  for (const Name& name : names) columns.push_back(name.column);
  return columns;
}

std::string default_name(const Expr& expr) {
  if (expr.kind == Expr::Kind::Column) return expr.name;
  if (expr.kind == Expr::Kind::Aggregate) {
    const bool of_column = expr.args.size() == 1 && expr.args[0].kind == Expr::Kind::Column;
    return concat(expr.name, expr.distinct ? "_distinct" : "", of_column ? "_" + expr.args[0].name : "");
  }
  return has_subquery(expr) ? "value" : replace_all(print(expr), "\"", "");
}

Name name_of_item(const Item& item, Expr value) {
  const bool unnamed = item.alias.empty();
  return {"", unnamed ? default_name(item.expr) : item.alias, std::move(value), false,
          unnamed && item.expr.kind != Expr::Kind::Column};
}

std::string unrepeated(const std::string& name, std::set<std::string>& taken) {
  std::string free = name;
  for (int number = 1; !taken.insert(lower(free)).second; ++number) free = concat(name, "_", number);
  return free;
}

std::optional<std::size_t> place_meant(const Expr& term, std::size_t count, const char* clause) {
  if (term.kind != Expr::Kind::Literal || term.type.kind != Type::Kind::Integer) return {};
  const std::size_t place = term.name.size() < 6 ? std::stoi(term.name) : 0;
  if (place >= 1 && place <= count) return place - 1;
  throw Error(ErrorCode::Query, concat(clause, " ", term.name, ", but the select list has ", counted(count, "column")),
              {}, term.position);
}

void refuse_ungrouped(const Expr& column) {
  throw Error(ErrorCode::Query,
              concat("the column ", in_quotes(column.name), " is neither grouped nor inside an aggregate"),
              "add it to GROUP BY", column.position);
}

Expr Binder::column(const Expr& expr, const Scope& innermost) {
  for (const Scope* scope = &innermost; scope != nullptr; scope = scope->outer) {
    const Name* name = find_name(*scope, expr.table, expr.name, expr.position);
    const auto as_seen = [&](const Expr& value) {
      return scope != &innermost && scope->grouped ? scope->grouped(value) : value;
    };
    const bool usable =
        name != nullptr && (scope != &innermost || scope->having_terms == nullptr || scope->is_key(name->value));
    for (std::size_t i = 0; !usable && expr.table.empty() && i < scope->aliases.size(); ++i) {
      if (scope->aliases[i] == nullptr || !same_name(scope->aliases[i]->alias, expr.name)) continue;
      Scope rest = *scope;
      rest.aliases[i] = nullptr;
      rest.having_terms = nullptr;
      return as_seen(expression(scope->aliases[i]->expr, rest));
    }
    if (name == nullptr) continue;
    found_in_.push_back(scope->names);
    return placed(as_seen(name->value), expr.position);
  }
  if (const Name* record = expr.table.empty() ? nullptr : find_name(innermost, "", expr.table, expr.position)) {
    if (record->value.type.name.starts_with("STRUCT")) {
      found_in_.push_back(innermost.names);
      return typer_.typed(placed(sql::call("struct_extract", {record->value, sql::text(expr.name)}), expr.position));
    }
  }
  for (const TablePtr& table : query_.tables) {
    if (table->weight && same_name(table->fields[*table->weight].name, expr.name)) {
      throw Error(ErrorCode::Query,
                  concat("the column ", in_quotes(expr.name), " is the weight of ", in_quotes(table->name),
                         ", which a query cannot read"),
                  "the annotation is no part of the fact", expr.position);
    }
  }
  refuse_unknown(expr, innermost);
}

bool Binder::named_since(std::size_t start, const Scope& scope) const {
  return std::find(found_in_.begin() + start, found_in_.end(), scope.names) != found_in_.end();
}

Expr Binder::expression(const Expr& expr, const Scope& scope) {
  const NestingLevel level(depth_, expr.position);
  if (scope.having_terms != nullptr && !expr.args.empty() &&
      has_any(*scope.having_terms, [&](const Expr& term) { return same(term, expr); })) {
    Scope plain = scope;
    plain.having_terms = nullptr;
    return expression(expr, plain);
  }
  // A name that a star stood for is bound already.
  if (is_column(expr) && !expr.args.empty()) {
    found_in_.push_back(scope.names);
    return placed(expr.args[0], expr.position);
  }
  if (expr.kind == Expr::Kind::Column) return column(expr, scope);
  if (expr.query) return subquery(expr, scope, false);
  if (expr.kind == Expr::Kind::Star) throw Error(ErrorCode::Query, "* cannot stand here", {}, expr.position);
  if (expr.kind == Expr::Kind::Aggregate) {
    if (scope.aggregate) return scope.aggregate(expr);
    if (scope.outer != nullptr && scope.outer->aggregate) {
      throw Error(ErrorCode::Unsupported, "an aggregate of the outer query is not supported in a subquery's condition",
                  "compute it in a subquery in FROM", expr.position);
    }
    throw Error(ErrorCode::Query, concat("the aggregate ", expr.name, " cannot stand here"),
                "aggregates go in the select list, HAVING or ORDER BY, and not inside one another", expr.position);
  }
  Expr node{.kind = expr.kind, .name = expr.name, .type = expr.type, .position = expr.position};
  for (const Expr& arg : expr.args) node.args.push_back(expression(arg, scope));
  return typer_.typed(std::move(node));
}

}  // namespace surebound
