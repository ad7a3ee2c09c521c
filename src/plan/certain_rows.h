// The fold with children first, where only certain rows are wanted: rows that are only possible are dropped at each
// table, so it needs no tracks, and can do without marks.
#pragma once

#include "plan/planner.h"

namespace surebound {

/// The keys of the groups that the fold finds certain. `suits_tree_fold` must hold.
Select certain_rows(Planner& planner, const Join& join, const Joined& joined, const std::vector<Item>& keys);

}  // namespace surebound
