// The operations that only choose bindings, and the steps in which all are run.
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

const Field* Bindings::variable(const std::string& name) const {
  const auto found = std::ranges::find(variables, name, &Field::name);
  return found == variables.end() ? nullptr : &*found;
}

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

double Algebra::count(const Bindings& rows) {
  return static_cast<double>(connection_.run("SELECT count(*) FROM " + rows.relation).integer());
}

/// Rows that are yet to be computed may be millions, of which a few thousand prove that the product is too large. So no
/// more are computed than could pass; if that is all of them, they are kept.
double Algebra::check_product(Bindings& rows, double factor, const std::string& cause,
                              std::optional<std::size_t> position) {
  if (factor == 0) return 0;
  const auto most = static_cast<long long>(limits::kFormulaBindings / factor);
  const bool computed = rows.depth == 0;
  double found = computed ? count(rows) : rows.at_least;
  if (!computed && found <= static_cast<double>(most)) {
    rows.relation = concat("(FROM ", rows.relation, " LIMIT ", most + 1, ")");
    rows = stored(std::move(rows));
    found = count(rows);
  }
  const double product = found == 0 ? 0 : found * factor;
  if (found <= static_cast<double>(most)) return product;
  const std::string size = !computed        ? "too many bindings"
                           : product < 1e18 ? counted(static_cast<long long>(product), "binding")
                                            : concat(float_text(static_cast<float>(product)), " bindings");
  throw Error(ErrorCode::Limit,
              concat(cause, ", which gives ", size, "; the limit is ", counted(limits::kFormulaBindings, "binding")),
              "guard the variables with an atom, as in R(x, y) & not S(y), or min[R(x, y)] y", position);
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

Bindings Algebra::equate(Bindings rows, const Operand& left, const Operand& right) {
  const auto is_open = [&](const Operand& side) { return side.is_variable() && rows.variable(side.text) == nullptr; };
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
                joined(rows.variables, {{left.text, rows.variable(right.text)->type}}), rows.value, {&rows});
}

Bindings Algebra::cover(Bindings rows, const Names& variables, std::optional<std::size_t> position) {
  const Names open = without(variables, rows.names());
  if (open.empty()) return rows;
  const long long size = universe_.domain_size();
  const double bindings = check_product(
      rows, std::pow(static_cast<double>(size), static_cast<double>(open.size())),
      concat(printable(join(open, ", ")), " would range over all ", counted(size, "value"), " of the active domain"),
      position);
  for (const std::string& name : open) {
    rows =
        derive(concat("SELECT a.*, b.c0 AS ", column(name), " FROM ", rows.relation, " a, ", universe_.domain(), " b"),
               joined(rows.variables, {{name, universe_.domain_type()}}), rows.value, {&rows});
  }
  rows.at_least = bindings;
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

Bindings Algebra::except(const Bindings& rows, Bindings others) {
  constexpr double kWorthCounting = 100'000;
  double left = 0;
  if (rows.at_least > kWorthCounting) {
    // Each of the others takes away at most one row for each way to bind the variables that it lacks.
    others = stored(std::move(others));
    const auto lacking = static_cast<double>(without(rows.names(), others.names()).size());
    left = rows.at_least - count(others) * std::pow(static_cast<double>(universe_.domain_size()), lacking);
  }
  Bindings kept =
      derive(concat("SELECT a.* FROM ", rows.relation, " a ANTI JOIN ", others.relation, " b ON ", agree(rows, others)),
             rows.variables, rows.value, {&rows, &others});
  kept.at_least = std::max(0.0, left);
  return kept;
}

std::string Algebra::select(const Bindings& rows, const Names& variables) {
  std::string items;
  for (const std::string& name : variables) {
    items += concat(universe_.decoded(column(name), rows.variable(name)->type), " AS ", column(name), ", ");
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
