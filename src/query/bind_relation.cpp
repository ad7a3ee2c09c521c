// Closing a join into a relation, and joining that relation back in.
#include "base/text.h"
#include "query/binder.h"
#include "syntax/build.h"

namespace surebound {
namespace {

/// Adds the columns that `join` does not provide.
void collect_free(const Expr& expr, const Join& join, std::vector<Expr>& free) {
  walk(expr, [&](const Expr& node) {
    if (!is_column(node) || join.find(node.table) != nullptr) return;
    if (!has_any(free, [&](const Expr& known) { return same(known, node); })) free.push_back(node);
  });
}

std::vector<Expr> free_columns(const std::vector<Branch>& branches, const std::vector<Expr>& aggregates) {
  std::vector<Expr> free;
  for (const Branch& branch : branches) {
    for_each_condition(branch.join, [&](const Expr& condition) { collect_free(condition, branch.join, free); });
    for (const Expr& value : joined(branch.values, aggregates)) collect_free(value, branch.join, free);
  }
  return free;
}

/// Drops the atoms that only add columns, and the predicates on them, unless a value needs them. Rows can only be
/// gained.
void drop_side_atoms(Branch& branch) {
  std::set<std::string> needed;
  for (const Expr& value : branch.values) needed.merge(atoms_in(value));
  std::vector<Atom>& atoms = branch.join.atoms;
  for (auto atom = atoms.rbegin(); atom != atoms.rend(); ++atom) {
    if (!atom->one_row) needed.insert(atom->alias);
    if (needed.contains(atom->alias) && atom->left_on) needed.merge(atoms_in(*atom->left_on));
  }
  std::set<std::string> dropped;
  for (const Atom& atom : atoms) {
    if (!needed.contains(atom.alias)) dropped.insert(atom.alias);
  }
  std::erase_if(atoms, [&](const Atom& atom) { return dropped.contains(atom.alias); });
  std::erase_if(branch.join.predicates, [&](const Expr& predicate) {
    return has_any(atoms_in(predicate), [&](const std::string& alias) { return dropped.contains(alias); });
  });
}

/// Whether the join has no row where the column is NULL.
bool rejects_null(const Join& join, const Expr& column) {
  return has_any(join.predicates, [&](const Expr& predicate) {
    return sql::is_comparison(predicate) && (same(predicate.args[0], column) || same(predicate.args[1], column));
  });
}

void settle_columns(Relation& relation, const std::vector<std::string>& wishes) {
  using enum Relation::Kind;
  bool loose = false;
  for (const Branch& branch : relation.branches) {
    relation.keyed = relation.keyed || reads_keyed(branch.join);
    loose = loose || is_loose(branch.join);
  }
  Names names;
  const auto add = [&](const Type& type, bool ranged) {
    Expr& column = relation.columns.emplace_back(sql::column("", names.make(wishes[relation.columns.size()]), type));
    if (ranged) column.kind = Expr::Kind::Range;
  };
  for (std::size_t i = 0; i < relation.branches[0].values.size(); ++i) {
    for (Branch& branch : relation.branches) {
      if (!branch.values[i].type.known()) branch.values[i] = sql::cast(branch.values[i], Type::integer());
    }
    add(relation.branches[0].values[i].type,
        relation.kind != Counts &&
            has_any(relation.branches, [&](const Branch& branch) { return is_ranged(branch.values[i]); }));
  }
  for (const Expr& aggregate : relation.aggregates)
    add(aggregate.type, relation.keyed || loose || is_ranged(aggregate));
  if (relation.presence == Relation::Presence::Truth) add(Type::boolean(), loose);
  // The others have the same rows in every repair.
  const bool varies =
      relation.kind == Union || (relation.kind == Group && relation.presence == Relation::Presence::Row);
  relation.loose = loose && varies;
  if (relation.kind == Possible || relation.kind == Counts) relation.keyed = false;
}

}  // namespace

Atom Binder::new_atom(const std::string& label, TablePtr table, RelationPtr relation) {
  Atom atom{aliases_.make(label), label, std::move(table), std::move(relation)};
  typer_.meet(atom);
  return atom;
}

Atom Binder::possible_values(std::vector<Expr> values, const Scope* context) {
  std::vector<std::string> names;
  for (const Expr& value : values) names.push_back(value.name);
  Relation relation{.kind = Relation::Kind::Possible, .purpose = "asked", .branches = {{{}, std::move(values)}}};
  Join& join = relation.branches[0].join;
  for (; !free_columns(relation.branches, {}).empty(); context = context->outer) {
    if (context == nullptr) refuse_ungrouped(free_columns(relation.branches, {})[0]);
    Join around = *context->join;
    around.add(std::move(join));
    join = std::move(around);
  }
  drop_side_atoms(relation.branches[0]);
  settle_columns(relation, names);
  return new_atom("asked", nullptr, std::make_shared<const Relation>(std::move(relation)));
}

std::vector<Expr> Binder::decorrelate(Relation& relation, const Scope* context) {
  std::vector<Expr> free = free_columns(relation.branches, relation.aggregates);
  if (free.empty()) return free;
  const Atom asked = possible_values(free, context);
  const auto replace = [&](Expr& expr) {
    expr = substitute(expr, [&](const Expr& node) -> std::optional<Expr> {
      for (std::size_t i = 0; is_column(node) && i < free.size(); ++i) {
        if (same(free[i], node)) return column_of(asked.alias, asked.relation->columns[i]);
      }
      return {};
    });
  };
  for (Expr& aggregate : relation.aggregates) replace(aggregate);
  for (Branch& branch : relation.branches) {
    for_each_condition(branch.join, replace);
    extend(branch.values, free);
    for (Expr& value : branch.values) replace(value);
    branch.join.atoms.insert(branch.join.atoms.begin(), asked);
  }
  return free;
}

std::vector<Expr> Binder::attach(Relation relation, const std::vector<std::string>& names, Join& parent,
                                 const Scope* context) {
  const std::size_t own_values = relation.branches[0].values.size();
  for (Branch& branch : relation.branches) branch.join.drop_unread(joined(branch.values, relation.aggregates));
  const std::vector<Expr> outer = decorrelate(relation, context);
  std::vector<std::string> wishes = names;
  for (std::size_t i = 0; i < outer.size(); ++i) wishes.insert(wishes.begin() + own_values + i, outer[i].name);
  settle_columns(relation, wishes);

  const auto made = std::make_shared<const Relation>(std::move(relation));
  Atom atom = new_atom(made->purpose, nullptr, made);
  std::vector<Expr> columns;
  std::vector<Expr> links;
  for (std::size_t i = 0; i < made->columns.size(); ++i) {
    Expr column = column_of(atom.alias, made->columns[i]);
    if (i < own_values || i >= own_values + outer.size()) {
      columns.push_back(std::move(column));
      continue;
    }
    // Engines hash on `=`, but not all of them on IS NOT DISTINCT FROM.
    const bool strict =
        !has_any(made->branches, [&](const Branch& branch) { return !rejects_null(branch.join, branch.values[i]); });
    links.push_back(sql::compare(column,
                                 is_ranged(column) ? "same range"
                                 : strict          ? "="
                                                   : "is not distinct from",
                                 outer[i - own_values]));
  }
  atom.one_row = made->kind == Relation::Kind::Group && made->presence != Relation::Presence::Row;
  if (atom.one_row && (!outer.empty() || made->presence == Relation::Presence::Truth)) {
    atom.left_on = sql::all_of(std::move(links));
    for (std::size_t i = 0; i < made->aggregates.size(); ++i) {
      if (made->aggregates[i].name == "count")
        columns[own_values + i] = sql::coalesce(columns[own_values + i], sql::integer(0));
    }
  } else {
    extend(parent.predicates, std::move(links));
  }
  parent.atoms.push_back(std::move(atom));
  return columns;
}

Block Binder::united(std::vector<Block> blocks, const Scope* context, Position position) {
  Block result{.names = blocks[0].names};
  for (std::size_t i = 0; i < result.names.size(); ++i) {
    std::vector<Expr*> values;
    for (Block& block : blocks) values.push_back(&block.names[i].value);
    typer_.unify(values, position);
  }
  Relation relation{.kind = Relation::Kind::Union, .purpose = "union"};
  for (Block& block : blocks) relation.branches.push_back({std::move(block.join), values_of(block.names)});
  const std::vector<Expr> columns = attach(std::move(relation), column_names(result.names), result.join, context);
  for (std::size_t i = 0; i < columns.size(); ++i) result.names[i].value = columns[i];
  return result;
}

void Binder::refuse_under_semiring(const Join& join, const std::string& construct, Position position) const {
  if (!query_.semiring || query_.semiring == Semiring::Boolean) return;
  const auto annotated = [](const auto& self, const Join& inner) -> bool {
    return has_any(inner.atoms, [&](const Atom& atom) {
      if (atom.table) return atom.table->keyed() || atom.table->weight.has_value();
      return has_any(atom.relation->branches, [&](const Branch& branch) { return self(self, branch.join); });
    });
  };
  if (!annotated(annotated, join)) return;
  throw Error(ErrorCode::Unsupported,
              concat(construct, " has no meaning under the semiring ", name_of(*query_.semiring)),
              "annotations pass through selection, projection, inner joins and UNION ALL", position);
}

}  // namespace surebound
