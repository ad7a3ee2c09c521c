// The fold with children first, as the paper's formula has it: each child is folded to one row for each value that it
// is joined on, and only then joined to its parent. Where many rivals all join many rivals, the flat fold's join is
// quadratic and this is linear.
#pragma once

#include "plan/grouping.h"
#include "plan/tree_node.h"

namespace surebound {

/// Whether the grouping can be folded this way, and is likely to gain by it.
bool suits_tree_fold(const Planner& planner, const GroupingRequest& request, const Joined& joined);

/// Its parts add up to the same results as those of `fold_parts`.
FoldedNode tree_fold(Planner& planner, const Join& join, const Joined& joined, const std::vector<Item>& keys,
                     const std::vector<Track>& tracks);

}  // namespace surebound
