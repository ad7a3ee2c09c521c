// The order in which the fold settles the atoms, and which of its bounds that makes exact.
#pragma once

#include "analysis/attack_graph.h"

namespace surebound {

struct Exactness {
  bool low = false;
  bool high = false;
};

struct Factor {
  Expr value;
  /// The rows on which the aggregate evaluates it.
  Expr guard;
};

/// What an aggregate reads of each joined row, as a product. A value over several tables is one more atom for the
/// attack graph, but per-table factors are not: sum(a.x * b.y) FILTER (WHERE c.ok) has three, the last being 0 or 1.
std::vector<Factor> factors_of(const Expr& aggregate);
std::vector<Expr> factor_values(const std::vector<Expr>& aggregates);

/// The indexes of all the join's atoms, outermost first. Any order is sound; this one is exact where one can be.
std::vector<std::size_t> fold_order(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& values,
                                    const std::vector<AtomData>& data);

/// What holds for a fold in that order, provided that no value is negative and that every doubtful atom is a table.
Exactness exactness_of(const Shape& shape, const std::vector<std::size_t>& order);

}  // namespace surebound
