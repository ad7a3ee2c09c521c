// The order in which the fold settles the atoms, and which of its bounds that makes exact.
#pragma once

#include "analysis/attack_graph.h"

namespace surebound {

struct Exactness {
  bool low = false;
  bool high = false;
};

/// The expressions that count as several for the attack graph: a product of per-table factors is its factors.
std::vector<Expr> factors_of(const Expr& value);

/// The indexes of all the join's atoms, outermost first. Any order is sound; this one is exact where one can be.
std::vector<std::size_t> fold_order(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& values,
                                    const std::vector<AtomData>& data);

/// What holds for a fold in that order, provided that no value is negative and that every doubtful atom is a table.
Exactness exactness_of(const Shape& shape, const std::vector<std::size_t>& order);

}  // namespace surebound
