// Certain rows need no marks: a block gives a row in every repair if as many of its rows give it as it has, copies
// counted on both sides. For one query, that is cheaper than marking.
#pragma once

#include "plan/planner.h"

namespace surebound {

/// A table's rows as they are, less those whose weight is the zero.
Source unmarked_rows(const Planner& planner, const Atom& atom);

/// Parts of a union: the rows of `passing` that a key without rivals gives, and those that a whole block gives.
/// `passing` reads `unmarked_rows`, and has no two equal rows for one of those.
std::vector<Select> whole_blocks(Planner& planner, const Atom& atom, Select passing);

}  // namespace surebound
