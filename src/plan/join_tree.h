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

/// Whether the links that a node exports include its table's whole key.
bool is_key_join(const Join& join, const JoinTree::Node& node);

}  // namespace surebound
