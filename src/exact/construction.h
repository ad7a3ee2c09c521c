// A repair without search, by the construction in the paper's appendix: fold, give each block of the outermost atom the
// fact at which the fold took its value, and go on with the atoms that are left. Where the fold is exact, that repair
// reaches its bound.
#pragma once

#include "solve/solve.h"

namespace surebound {

/// `levels` has each variable's place in the order of the fold. With `adds` a repair's value is the sum of the weights
/// of its terms, else their greatest. The bound is the fold's, so `exact()` tells whether the construction succeeded.
solve::Outcome<Wide> construct_repair(const solve::Space& space, const std::vector<std::uint16_t>& levels,
                                      const solve::Terms& terms, bool adds, solve::Goal goal);

}  // namespace surebound
