#include "plan/form.h"

#include "query/model.h"
#include "syntax/build.h"

namespace surebound {
std::optional<std::size_t> aggregate_named(const Expr& expr, const std::vector<Item>& aggregates) {
  for (std::size_t i = 0; expr.kind == Expr::Kind::Range && i < aggregates.size(); ++i) {
    if (aggregates[i].alias == expr.name) return i;
  }
  return {};
}

bool guards_zero(const Expr& divisor) {
  return divisor.is_call("nullif") && sql::number_in(divisor.args[1]) == Decimal{0};
}

bool rounds_once(const Expr& form) {
  const auto whole = [](const Expr& side) {
    const Expr& value = guards_zero(side) ? side.args[0] : side;
    return (value.kind == Expr::Kind::Cast && value.type == Type::real() ? value.args[0] : value).type.kind ==
           Type::Kind::Integer;
  };
  return form.type.is_exact_number() || !is_ranged(form) || is_column(form) ||
         (form.is_call("/") && whole(form.args[0]) && whole(form.args[1]));
}

Form form_of(const Expr& expr, const std::vector<Item>& aggregates) {
  using enum Form;
  if (!expr.type.is_number()) return Other;
  if (!is_ranged(expr)) return Fixed;
  if (const auto index = aggregate_named(expr, aggregates)) {
    const std::string& function = aggregates[*index].expr.name;
    return function == "avg" ? Ratio : function == "sum" || function == "count" ? Linear : Other;
  }
  if (expr.args.empty() || expr.args.size() > 2) return Other;
  const Form first = form_of(expr.args[0], aggregates);
  if (expr.kind == Expr::Kind::Cast) {
    const Type& from = expr.args[0].type;
    const bool keeps_value = expr.type == Type::real() ||
                             (from.is_exact_number() && expr.type.is_exact_number() && expr.type.scale >= from.scale);
    return keeps_value && expr.name == "cast" ? first : Other;
  }
  if (expr.args.size() == 1) return expr.is_call("-") || expr.is_call("+") ? first : Other;
  const Expr& right = expr.args[1];
  if (expr.is_call("coalesce"))
    return first == Linear && is_column(expr.args[0]) && sql::number_in(right) == Decimal{0} ? Linear : Other;
  if (expr.is_call("/")) {
    if (sql::number_in(right).value_or(Decimal{0}) != Decimal{0}) return first;
    return first <= Linear && form_of(guards_zero(right) ? right.args[0] : right, aggregates) <= Linear ? Ratio : Other;
  }
  if (!expr.is_call("+") && !expr.is_call("-") && !expr.is_call("*")) return Other;
  const Form second = form_of(right, aggregates);
  if (first == Fixed || second == Fixed) return std::max(first, second);
  return expr.name != "*" && first == Linear && second == Linear ? Linear : Other;
}

}  // namespace surebound
