// (0 to 1, max, ×): the confidence of the best derivation.
#pragma once

#include "semiring/semiring.h"

namespace surebound {

struct ViterbiSemiring : OnNumbers<true> {
  static constexpr SemiringTraits kTraits{"viterbi", Operation::Greatest, Operation::Product, "a number from 0 to 1",
                                          true};

  static Value add(const Value& a, const Value& b) { return a < b ? b : a; }
  static Value multiply(const Value& a, const Value& b) { return a * b; }
};

}  // namespace surebound
