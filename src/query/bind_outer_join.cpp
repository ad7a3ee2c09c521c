// LEFT JOIN. `right` comes with the join's condition among its predicates, and leaves with its columns as they are
// after the join: NULL where it has no partner.
#include "query/binder.h"
#include "syntax/build.h"

namespace surebound {
namespace {

bool reads_any(const Expr& expr, const Join& join) {
  return has_any(atoms_in(expr), [&](const std::string& alias) { return join.find(alias) != nullptr; });
}

}  // namespace

// Every repair has exactly one row for a key, so a row finds a partner in all repairs or in none, and the engine's own
// LEFT JOIN on the key gives one row for each rival. A further condition would drop some rivals without padding for
// them, so it is moved into the columns: CASE WHEN condition THEN column END.
bool Binder::look_up(Join& left, Block& right) {
  if (right.join.atoms.size() != 1 || !right.join.atoms[0].table || !reads_keyed(right.join) ||
      right.join.atoms[0].left_on)
    return false;
  Atom atom = right.join.atoms[0];
  std::vector<Expr> rest = right.join.predicates;
  std::vector<Expr> equalities;
  Expr key;
  for (const std::size_t field : atom.table->key) {
    key = sql::column(atom.alias, atom.table->fields[field].name, atom.table->fields[field].type);
    const auto value_in = [&](const Expr& predicate) { return predicate.args[same(predicate.args[0], key) ? 1 : 0]; };
    const auto found = std::find_if(rest.begin(), rest.end(), [&](const Expr& predicate) {
      if (!predicate.is_call("=") || (!same(predicate.args[0], key) && !same(predicate.args[1], key))) return false;
      const Expr value = value_in(predicate);
      return !reads_any(value, right.join) && !is_ranged(value) && same_family(value.type, key.type);
    });
    if (found == rest.end()) return false;
    atom.lookup.push_back(value_in(*found));
    equalities.push_back(*found);
    rest.erase(found);
  }
  for (Name& name : right.names) {
    if (rest.empty() && name.value.kind == Expr::Kind::Column && name.value.table == atom.alias) continue;
    name.value = sql::when(sql::all_of(joined({sql::not_null(key)}, rest)), std::move(name.value));
  }
  atom.left_on = sql::all_of(std::move(equalities));
  atom.one_row = true;
  left.atoms.push_back(std::move(atom));
  return true;
}

void Binder::left_join(Join& left, Block& right, const Scope& around, Position position) {
  refuse_under_semiring(right.join, "an outer join", position);
  if (look_up(left, right)) return;

  const bool plain_columns = !has_any(
      right.names, [&](const Name& name) { return !is_column(name.value) || !reads_any(name.value, right.join); });
  if (!reads_keyed(right.join) && !is_loose(right.join) && plain_columns && right.join.atoms.size() == 1 &&
      !right.join.atoms[0].left_on) {
    left.atoms.push_back(std::move(right.join.atoms[0]));
    left.atoms.back().left_on = sql::all_of(std::move(right.join.predicates));
    left.atoms.back().one_row = false;
    return;
  }

  // In general: the partners of each left row, and a row of NULLs that stands in the repairs where it has none.
  const std::vector<Name> none;
  const Scope context{&left, &none, around.outer};
  Block padding{.names = right.names};
  for (Name& name : padding.names) name.value = sql::null(name.value.type);
  padding.join.require(sql::negate(exists(right.join, {&padding.join, &none, &context}, false, position)));
  std::vector<Block> sides;
  sides.push_back(std::move(right));
  sides.push_back(std::move(padding));
  right = united(std::move(sides), &context, position);
  left.add(std::move(right.join));
}

}  // namespace surebound
