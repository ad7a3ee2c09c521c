// The operations that compute values: products, sums and minima, in types that keep them exact.
#include <algorithm>
#include <utility>

#include "base/lists.h"
#include "base/text.h"
#include "logic/algebra.h"
#include "semiring/all.h"

namespace surebound::logic {
namespace {

Type exact_type(int scale) {
  if (scale >= kMaxDecimalDigits) throw_overflow();
  return scale == 0 ? Type::hugeint() : Type::decimal(kMaxDecimalDigits, scale);
}

/// The type that holds values of both, and their sums.
Type wider_type(const Type& a, const Type& b) {
  if (a.kind == Type::Kind::Float || b.kind == Type::Kind::Float) return Type::real();
  return exact_type(std::max(a.scale, b.scale));
}

std::string cast_to(const std::string& value, const Type& type) {
  return concat("CAST(", value, " AS ", type.name, ")");
}

}  // namespace

Bindings Algebra::multiply(Bindings a, Bindings b) {
  if (a.relation == unit().relation) return b;
  if (!a.variables.empty() && !b.variables.empty() && shared(a.names(), b.names()).empty()) {
    b = stored(std::move(b));
    check_product(a, count(b),
                  concat("nothing links ", in_quotes(a.variables[0].name), " to ", in_quotes(b.variables[0].name)), {});
  }
  std::string value = a.value.known() ? "a.w" : "b.w";
  Type type = a.value.known() ? a.value : b.value;
  if (a.value.known() && b.value.known()) {
    type = wider_type(a.value, b.value);
    if (semiring_.multiply == Operation::Product && type.kind == Type::Kind::Decimal) {
      type = exact_type(a.value.scale + b.value.scale);
      value = concat(cast_to("a.w", Type::decimal(kMaxDecimalDigits, a.value.scale)), " * ",
                     cast_to("b.w", Type::decimal(kMaxDecimalDigits, b.value.scale)));
    } else if (semiring_.multiply == Operation::Least) {
      value = concat("least(", cast_to("a.w", type), ", ", cast_to("b.w", type), ")");
    } else {
      value = concat(cast_to("a.w", type), semiring_.multiply == Operation::Sum ? " + " : " * ", cast_to("b.w", type));
    }
  }
  std::vector<Field> added = b.variables;
  std::erase_if(added, [&](const Field& variable) { return a.variable(variable.name) != nullptr; });
  return derive(concat("SELECT ", columns(a.variables, "a."), columns(added, "b."), value, " AS w FROM ", a.relation,
                       " a JOIN ", b.relation, " b ON ", agree(a, b)),
                joined(a.variables, added), type, {&a, &b});
}

Bindings Algebra::add(const std::vector<Bindings>& parts) {
  if (parts.size() == 1) return parts[0];
  Bindings all{.variables = parts[0].variables};
  for (const Bindings& part : parts) {
    if (part.value.known()) all.value = wider_type(all.value, part.value);
    for (Field& variable : all.variables)
      variable.type = universe_.common_type(variable.type, part.variable(variable.name)->type);
    extend(all.tables, part.tables);
    all.depth = std::max(all.depth, part.depth);
  }
  std::vector<std::string> selects;
  for (const Bindings& part : parts) {
    selects.push_back(concat("SELECT ", columns(all.variables), all.value.known() ? cast_to("w", all.value) : "w",
                             " AS w FROM ", part.relation));
  }
  all.relation = concat("(", join(selects, " UNION ALL "), ")");
  return add_over(all, {});
}

Bindings Algebra::add_over(const Bindings& rows, const Names& variables) {
  const Type type = semiring_.add == Operation::Sum ? wider_type(rows.value, {}) : rows.value;
  const std::string total = concat(aggregate_of(semiring_.add), "(w)");
  return grouped(rows, variables, concat(type.known() ? cast_to(total, type) : total, " AS w"), type);
}

/// The engine's own product is a floating-point one. This multiplies the digits, and adds up the places.
Bindings Algebra::multiply_lists(const Bindings& lists) {
  const std::string kept = columns(lists.variables);
  const auto product_of = [](const std::string& list) { return concat("list_reduce(", list, ", lambda a, b: a * b)"); };
  if (lists.value.scale == 0) {
    return derive(concat("SELECT ", kept, product_of("w"), " AS w FROM ", lists.relation), lists.variables, lists.value,
                  {&lists});
  }
  const Bindings parts =
      stored(derive(concat("SELECT ", kept, product_of("[CAST(replace(t, '.', '') AS HUGEINT) FOR t IN texts]"),
                           " AS digits, list_sum([length(t) - strpos(t, '.') FOR t IN texts]) AS places FROM (SELECT ",
                           kept, "[rtrim(CAST(x AS VARCHAR), '0') FOR x IN w] AS texts FROM ", lists.relation, ")"),
                    lists.variables, {}, {&lists}));
  const Type type = exact_type(
      connection_.run("SELECT least(max(places), 99) FROM " + parts.relation + " HAVING count(*) > 0").integer());
  return derive(concat("SELECT ", kept, cast_to("digits || 'e-' || places", type), " AS w FROM ", parts.relation),
                lists.variables, type, {&parts});
}

Bindings Algebra::combine_over(Node::Kind kind, const Bindings& rows, const Names& variables, const Bindings* range,
                               bool one_elsewhere) {
  const bool is_product = kind == Node::Kind::Forall && rows.value.known() && semiring_.multiply == Operation::Product;
  const Operation least = semiring_.reversed() ? Operation::Greatest : Operation::Least;
  const Type type = rows.value.known() && kind == Node::Kind::Forall ? wider_type(rows.value, {}) : rows.value;
  const std::string aggregate =
      is_product ? "list" : aggregate_of(kind == Node::Kind::Forall && type.known() ? semiring_.multiply : least);
  const Bindings groups = grouped(
      rows, variables, concat(aggregate, "(", type.known() ? cast_to("w", type) : "w", ") AS w, count(*) AS n"), type);
  const auto all = [&] { return concat("pow(", universe_.domain_size(), ", ", variables.size(), ")"); };

  // Where the one is the greatest value, as in all semirings but `bag`, it changes no minimum.
  std::string value = "a.w";
  if (one_elsewhere && kind == Node::Kind::Min && type.known() && semiring_.add == Operation::Sum) {
    value = concat("CASE WHEN a.n < ", all(), " THEN least(a.w, ", cast_to("1", type), ") ELSE a.w END");
  }
  const std::string select =
      concat("SELECT ", columns(groups.variables, "a."), value, " AS w FROM ", groups.relation, " a");
  Bindings complete;
  if (range == nullptr) {
    complete = derive(concat(select, " WHERE n = ", all()), groups.variables, type, {&groups});
  } else {
    const Bindings sizes = grouped(*range, variables, "count(*) AS n", {});
    complete = derive(concat(select, " JOIN ", sizes.relation, " b ON a.n = b.n AND ", agree(groups, sizes)),
                      groups.variables, type, {&groups, &sizes});
  }
  return is_product ? multiply_lists(stored(std::move(complete))) : complete;
}

}  // namespace surebound::logic
