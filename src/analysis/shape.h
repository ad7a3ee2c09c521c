// A query as the theory sees it: atoms over variables, each atom with a key.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "query/model.h"

namespace surebound {

/// Indexes into Shape::variables.
using Variables = std::set<std::size_t>;

struct ShapeAtom {
  /// The alias, else the table's name.
  std::string name;
  /// The same for two atoms of one table; empty for any other atom.
  std::string table;
  /// One variable for each column other than the weight.
  std::vector<std::size_t> terms;
  Variables key;
  /// Has no conflict that the query can see. A clean atom attacks nothing.
  bool clean = false;
  /// False where rows with NULL keys can take part, since their keys determine nothing.
  bool key_determines = true;
  /// Stands for an expression or a condition over several variables, not for anything in FROM.
  bool derived = false;

  Variables variables() const { return {terms.begin(), terms.end()}; }
};

struct Shape {
  /// Their names.
  std::vector<std::string> variables;
  /// The output variables, and those equal to a constant.
  Variables constants;
  std::vector<ShapeAtom> atoms;
};

/// What the data says about an atom's table.
struct AtomData {
  bool clean = false;
  bool null_keys = false;
  /// It is clean, but a key may have several rows, which the query cannot tell apart.
  bool repeats_keys = false;
};

/// The first atoms are the join's, in order. `outputs` are its grouping expressions, and `values` the expressions that
/// are aggregated. `data` has an entry for each atom, or is empty to judge by the keys alone.
Shape shape_of(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& values = {},
               const std::vector<AtomData>& data = {});

/// Whether the predicate says that its two sides are one and the same value.
bool identifies(const Expr& predicate);

}  // namespace surebound
