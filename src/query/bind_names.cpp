// The names that a SELECT gives its columns.
#include "base/text.h"
#include "query/binder.h"
#include "sql/print.h"

namespace surebound {
namespace {

/// The qualifier of a starred item whose name is invented.
constexpr const char* kInvented = "__sb_invented";

}  // namespace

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
  return {"",
          unnamed ? default_name(item.expr) : item.alias,
          std::move(value),
          false,
          unnamed && (item.expr.kind != Expr::Kind::Column || item.expr.table == kInvented),
          !unnamed};
}

Item starred_item(const Name& name, Position position) {
  return {{.kind = Expr::Kind::Column,
           .name = name.column,
           .table = name.invented ? kInvented : "",
           .args = {name.value},
           .position = position},
          ""};
}

void number_repeats(std::vector<Name>& names) {
  std::set<std::string> taken;
  for (const bool invented : {false, true}) {
    for (Name& name : names) {
      const std::string wish = name.column;
      for (int number = 1; name.invented == invented && !taken.insert(lower(name.column)).second; ++number)
        name.column = concat(wish, "_", number);
    }
  }
}

}  // namespace surebound
