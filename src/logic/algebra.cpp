#include "logic/algebra.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "sql/quote.h"
#include "surebound/error.h"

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

const char* aggregate_of(Operation operation) {
  return operation == Operation::Sum ? "sum" : operation == Operation::Least ? "min" : "max";
}

const Field* variable_in(const std::vector<Field>& variables, const std::string& name) {
  const auto found = std::ranges::find(variables, name, &Field::name);
  return found == variables.end() ? nullptr : &*found;
}

void check_bindings(double count, const std::string& cause, std::optional<std::size_t> position) {
  if (count <= limits::kFormulaBindings) return;
  const std::string size = count < 1e18 ? counted(static_cast<long long>(count), "binding")
                                        : concat(float_text(static_cast<float>(count)), " bindings");
  throw Error(ErrorCode::Limit,
              concat(cause, ", which gives ", size, "; the limit is ", counted(limits::kFormulaBindings, "binding")),
              "guard the variables with an atom, as in R(x, y) & not S(y), or min[R(x, y)] y", position);
}

}  // namespace

// Variables differ by case and the engine's names do not, so columns are numbered.
std::string Algebra::column(const std::string& variable) {
  return concat("v", columns_.try_emplace(variable, columns_.size()).first->second);
}

/// Each is followed by a comma.
std::string Algebra::columns(const std::vector<Field>& variables, const std::string& prefix) {
  std::string list;
  for (const Field& variable : variables) list += concat(prefix, column(variable.name), ", ");
  return list;
}

std::string Algebra::agree(const Bindings& a, const Bindings& b) {
  std::string condition = "true";
  for (const std::string& name : shared(a.names(), b.names()))
    condition += concat(" AND a.", column(name), " = b.", column(name));
  return condition;
}

Bindings Algebra::derive(const std::string& select, std::vector<Field> variables, Type value,
                         std::initializer_list<const Bindings*> sources) {
  constexpr int kDeepest = 8;
  Bindings rows{concat("(", select, ")"), std::move(variables), std::move(value), {}, 1};
  for (const Bindings* source : sources) {
    extend(rows.tables, source->tables);
    rows.depth = std::max(rows.depth, source->depth + 1);
  }
  return rows.depth > kDeepest ? stored(std::move(rows)) : rows;
}

Bindings Algebra::stored(Bindings rows) {
  if (rows.depth == 0) return rows;
  const std::string name = concat("step_", ++steps_);
  connection_.run(concat("CREATE OR REPLACE TEMP TABLE ", name, " AS FROM ", rows.relation));
  const auto drop = [&connection = connection_, name](void*) {
    try {
      connection.run("DROP TABLE " + name);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the table goes with its connection in any case.
    }
  };
  return {name, std::move(rows.variables), std::move(rows.value), {std::shared_ptr<void>(nullptr, drop)}};
}

double Algebra::count(Bindings& rows) {
  rows = stored(std::move(rows));
  return static_cast<double>(connection_.run("SELECT count(*) FROM " + rows.relation).integer());
}

Bindings Algebra::unit() const { return {concat("(SELECT ", one(), " AS w)")}; }

Bindings Algebra::none(const Bindings& like) {
  return derive(concat("FROM ", like.relation, " WHERE false"), like.variables, like.value, {&like});
}

Bindings Algebra::scan(const Node& atom) {
  const AnnotatedTable& table = universe_.table(atom.table);
  Bindings rows{.value = table.annotation};
  std::string items;
  std::string condition = "true";
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Operand& term = atom.terms[i];
    const std::size_t first = std::ranges::find(atom.terms, term) - atom.terms.begin();
    if (!term.is_variable() || first < i) {
      condition += concat(" AND c", i, " = ", term.is_variable() ? concat("c", first) : universe_.literal(term));
    } else {
      items += concat("c", i, " AS ", column(term.text), ", ");
      rows.variables.push_back({term.text, table.fields[i].type});
    }
  }
  rows.relation = concat("(SELECT ", items, rows.value.known() ? "w" : one(), " AS w FROM ", table.relation, " WHERE ",
                         condition, ")");
  return rows;
}

Bindings Algebra::multiply(Bindings a, Bindings b) {
  if (a.relation == unit().relation) return b;
  if (!a.variables.empty() && !b.variables.empty() && shared(a.names(), b.names()).empty()) {
    check_bindings(count(a) * count(b),
                   concat("nothing links ", in_quotes(a.variables[0].name), " to ", in_quotes(b.variables[0].name)),
                   {});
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
  std::erase_if(added, [&](const Field& variable) { return variable_in(a.variables, variable.name) != nullptr; });
  return derive(concat("SELECT ", columns(a.variables, "a."), columns(added, "b."), value, " AS w FROM ", a.relation,
                       " a JOIN ", b.relation, " b ON ", agree(a, b)),
                joined(a.variables, added), type, {&a, &b});
}

Bindings Algebra::equate(Bindings rows, const Operand& left, const Operand& right) {
  const auto is_open = [&](const Operand& side) {
    return side.is_variable() && variable_in(rows.variables, side.text) == nullptr;
  };
  const auto spell = [&](const Operand& side) {
    return side.is_variable() ? column(side.text) : universe_.literal(side);
  };
  if (!is_open(left) && !is_open(right)) {
    return derive(concat("FROM ", rows.relation, " WHERE ", spell(left), " = ", spell(right)), rows.variables,
                  rows.value, {&rows});
  }
  if (!is_open(left)) return equate(std::move(rows), right, left);
  if (is_open(right)) return equate(cover(std::move(rows), {right.text}, {}), left, right);
  if (!right.is_variable()) {
    // A variable takes a constant only if that is in the active domain.
    const std::string select = concat("SELECT c0 AS ", spell(left), ", ", one(), " AS w FROM ", universe_.domain(),
                                      " WHERE c0 = ", spell(right));
    return multiply(std::move(rows), derive(select, {{left.text, universe_.domain_type()}}, {}, {}));
  }
  return derive(concat("SELECT *, ", spell(right), " AS ", spell(left), " FROM ", rows.relation),
                joined(rows.variables, {{left.text, variable_in(rows.variables, right.text)->type}}), rows.value,
                {&rows});
}

Bindings Algebra::cover(Bindings rows, const Names& variables, std::optional<std::size_t> position) {
  const Names open = without(variables, rows.names());
  if (open.empty()) return rows;
  const long long size = universe_.domain_size();
  const double bindings = count(rows);
  if (bindings > 0) {
    check_bindings(
        bindings * std::pow(static_cast<double>(size), static_cast<double>(open.size())),
        concat(printable(join(open, ", ")), " would range over all ", counted(size, "value"), " of the active domain"),
        position);
  }
  for (const std::string& name : open) {
    rows =
        derive(concat("SELECT a.*, b.c0 AS ", column(name), " FROM ", rows.relation, " a, ", universe_.domain(), " b"),
               joined(rows.variables, {{name, universe_.domain_type()}}), rows.value, {&rows});
  }
  return rows;
}

/// One row for each binding of the variables other than those given.
Bindings Algebra::grouped(const Bindings& rows, const Names& variables, const std::string& aggregates, Type value) {
  std::vector<Field> kept = rows.variables;
  std::erase_if(kept, [&](const Field& variable) { return has(variables, variable.name); });
  const std::string grouping = kept.empty() ? " HAVING count(*) > 0" : " GROUP BY " + columns(kept);
  return derive(concat("SELECT ", columns(kept), aggregates, " FROM ", rows.relation, grouping), kept, std::move(value),
                {&rows});
}

Bindings Algebra::support(const Bindings& rows, const Names& variables) {
  if (!covers(variables, rows.names()))
    return grouped(rows, without(rows.names(), variables), concat(one(), " AS w"), {});
  Bindings flat = rows;
  flat.relation = concat("(SELECT ", columns(rows.variables), one(), " AS w FROM ", rows.relation, ")");
  flat.value = {};
  return flat;
}

Bindings Algebra::except(const Bindings& rows, const Bindings& others) {
  return derive(
      concat("SELECT a.* FROM ", rows.relation, " a ANTI JOIN ", others.relation, " b ON ", agree(rows, others)),
      rows.variables, rows.value, {&rows, &others});
}

Bindings Algebra::add(const std::vector<Bindings>& parts) {
  if (parts.size() == 1) return parts[0];
  Bindings all{.variables = parts[0].variables};
  for (const Bindings& part : parts) {
    if (part.value.known()) all.value = wider_type(all.value, part.value);
    for (Field& variable : all.variables)
      variable.type = universe_.common_type(variable.type, variable_in(part.variables, variable.name)->type);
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

std::string Algebra::select(const Bindings& rows, const Names& variables) {
  std::string items;
  for (const std::string& name : variables) {
    items +=
        concat(universe_.decoded(column(name), variable_in(rows.variables, name)->type), " AS ", column(name), ", ");
  }
  Bindings shown = rows;
  shown.relation = concat("(SELECT ", items, "w FROM ", rows.relation, ")");
  // All NULLs look alike, so their rows add up.
  if (universe_.has_nulls() && !variables.empty()) shown = add_over(shown, {});
  items.clear();
  for (const std::string& name : variables) items += concat(column(name), " AS ", quote_name(name), ", ");
  return concat("SELECT ", items, semiring_.is_boolean ? "true" : "w", " AS _value FROM ", shown.relation);
}

}  // namespace surebound::logic
