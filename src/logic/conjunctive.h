// Rules and SQL as the paper has its queries: conjunctions of atoms over named variables.
#pragma once

#include <map>

#include "analysis/attack_graph.h"
#include "logic/formula.h"
#include "syntax/rule.h"

namespace surebound::logic {

struct Conjunctive {
  /// Its variables have names that a formula can use.
  Shape shape;
  /// For each atom and term, whether it is in the key.
  std::vector<std::vector<bool>> in_key;
  /// The variables that stand for a constant.
  std::map<std::size_t, Operand> values;
  Names outputs;
  /// Equalities that neither shared variables nor `values` express.
  std::vector<Node> equalities;
  /// What the query has that no formula can say; empty if nothing.
  std::string beyond_logic;
  /// The query has subqueries that the paper does not cover, whose joins were written into it.
  bool approximate = false;

  Operand operand(std::size_t variable) const;
};

Conjunctive conjunctive_of(const Rule& rule);
/// One for each branch of its unions.
std::vector<Conjunctive> conjunctives_of(const BoundQuery& query);

/// The hardest class among the branches; `SelfJoin` also where two of them share a keyed table.
QueryClass class_of_union(const std::vector<Conjunctive>& branches);

}  // namespace surebound::logic
