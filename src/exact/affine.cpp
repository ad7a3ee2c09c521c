#include "exact/affine.h"

#include "plan/form.h"

namespace surebound {
namespace {

/// factor × form + number.
Quotient stretched(Quotient form, const Rational& factor, const Rational& number) {
  if (form.divisor) {
    form.scale = form.scale * factor;
    form.shift = form.shift * factor + number;
  } else {
    form.top = plus({{}, number}, factor, form.top);
  }
  return form;
}

Quotient of_aggregate(std::size_t index, const std::string& function) {
  Quotient form{.top = {{{{index, function == "count"}, Rational(1)}}}};
  if (function != "count") form.needs = {index};
  if (function == "avg") form.divisor = Affine{{{{index, true}, Rational(1)}}};
  form.never_zero = function == "avg";
  return form;
}

}  // namespace

Affine plus(Affine a, const Rational& factor, const Affine& b) {
  for (const auto& [part, coefficient] : b.parts) a.parts[part] = a.parts[part] + factor * coefficient;
  a.constant = a.constant + factor * b.constant;
  return a;
}

const Value& constant_on(const Expr& constant, const LineageRows& lineage, const Line& line) {
  const auto found = std::find_if(lineage.constants.begin(), lineage.constants.end(),
                                  [&](const Expr& known) { return same(known, constant); });
  return line.constants.at(found - lineage.constants.begin());
}

std::optional<Quotient> quotient_of(const Expr& form, const Plan& plan, const LineageRows& lineage, const Line& line) {
  if (const auto index = aggregate_named(form, plan.aggregates)) {
    const std::string& function = plan.aggregates[*index].expr.name;
    return function == "min" || function == "max" ? std::nullopt : std::optional(of_aggregate(*index, function));
  }
  Quotient null;
  null.is_null = true;
  if (form.kind == Expr::Kind::Null) return null;
  const Form kind = form_of(form, plan.aggregates);
  if (kind == Form::Other) return {};
  if (kind == Form::Fixed) {
    const Value& value = constant_on(form, lineage, line);
    if (value.is_null()) return null;
    if (const auto simple =
            form.type == Type::real() ? Rational::simplest(std::strtod(value.text.c_str(), nullptr)) : std::nullopt)
      return Quotient{.top = {{}, *simple}};
    const auto number = Decimal::parse(value.text);
    // A FLOAT is widened to a double that its short text does not spell.
    return number && form.type.name != "FLOAT" ? std::optional(Quotient{.top = {{}, Rational(*number)}}) : std::nullopt;
  }

  std::optional<Quotient> left = quotient_of(form.args[0], plan, lineage, line);
  if (!left) return {};
  if (form.args.size() == 1) return stretched(*left, Rational(form.is_call("-") ? -1 : 1), Rational());
  if (form.is_call("coalesce")) return Quotient{.top = left->top};
  const bool guarded = form.is_call("/") && is_ranged(form.args[1]) && guards_zero(form.args[1]);
  std::optional<Quotient> right = quotient_of(guarded ? form.args[1].args[0] : form.args[1], plan, lineage, line);
  if (!right) return {};

  const bool fixed_left = !is_ranged(form.args[0]);
  Quotient result;
  if (form.is_call("/") && form.args[1].kind == Expr::Kind::Literal && !right->top.constant.is_zero()) {
    result = stretched(*left, right->top.constant.inverse(), Rational());
  } else if (form.is_call("/")) {
    result = {
        .top = left->top, .divisor = right->top, .never_zero = guarded, .signed_zero = !has_plain_zero(form.args[1])};
  } else if (form.is_call("*")) {
    result = fixed_left ? stretched(*right, left->top.constant, Rational())
                        : stretched(*left, right->top.constant, Rational());
  } else {
    const Rational sign(form.is_call("-") ? -1 : 1);
    result = left->divisor    ? stretched(*left, Rational(1), sign * right->top.constant)
             : right->divisor ? stretched(*right, sign, left->top.constant)
                              : Quotient{.top = plus(left->top, sign, right->top)};
  }
  result.needs = left->needs;
  result.needs.merge(right->needs);
  result.is_null = left->is_null || right->is_null;
  return result;
}

}  // namespace surebound
