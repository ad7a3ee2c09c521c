// A join of tables by equalities, laid out as a tree in the order of the fold.
#pragma once

#include "query/model.h"

namespace surebound {

struct JoinTree {
  struct Node {
    /// An index into the join's atoms.
    std::size_t atom;
    /// The conditions that read this atom alone.
    std::vector<Expr> filters;
    /// For each link that the atom has: its own value of it. A link is a set of expressions that must be equal.
    std::vector<std::pair<std::size_t, Expr>> links;
    /// The links that this subtree shares with the atoms above it.
    std::set<std::size_t> exported;
    std::vector<Node> children;
  };

  Node root;
};

/// Takes the atoms in `order`: the first is the root, and the rest fall into one subtree for each part that holds
/// together without it. Nothing if the join has a left join, a cross product, or another condition between two atoms.
std::optional<JoinTree> join_tree(const Join& join, const std::vector<std::size_t>& order);

/// Whether the table's whole key is among the node's values of `links`, or among `others`.
bool covers_key(const Join& join, const JoinTree::Node& node, const std::set<std::size_t>& links,
                const std::vector<Expr>& others = {});

/// The atom, if any, from which all others are reached by key joins. The join then has about as many rows as it.
std::optional<std::size_t> finest_atom(const Join& join, const JoinTree& tree);

/// The value itself, or one of the same type that the join makes equal to it and that stands nearer the root.
Expr nearest_equal(const JoinTree& tree, const Expr& value);

}  // namespace surebound
