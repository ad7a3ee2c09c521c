#include "sql/translate.h"
#include "syntax/build.h"

namespace surebound {
namespace {

void read_within(Expr& expr, const Readings& readings) {
  for (Expr& arg : expr.args) read_within(arg, readings);
  if (expr.query) expr.query = sql::share(with_readings(*expr.query, readings));
}

void read_within(Source& from, const Readings& readings) {
  for (Source& side : from.sides) read_within(side, readings);
  if (from.on) read_within(*from.on, readings);
  if (from.query) from.query = sql::share(with_readings(*from.query, readings));
  std::vector<Item> items = from.kind == Source::Kind::Table ? readings(from.path) : std::vector<Item>{};
  if (items.empty()) return;
  from = sql::subquery(sql::select(std::move(items), sql::table(from.path)),
                       from.alias.empty() ? from.path.back() : from.alias);
}

}  // namespace

Select with_readings(Select query, const Readings& readings) {
  for (Cte& cte : query.ctes) cte.query = sql::share(with_readings(*cte.query, readings));
  for (Select& operand : query.operands) operand = with_readings(operand, readings);
  for (Item& item : query.items) read_within(item.expr, readings);
  if (query.from) read_within(*query.from, readings);
  if (query.where) read_within(*query.where, readings);
  if (query.having) read_within(*query.having, readings);
  return query;
}

}  // namespace surebound
