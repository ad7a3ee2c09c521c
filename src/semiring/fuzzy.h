// (0 to 1, max, min): the degree of the best derivation, which is that of its weakest fact.
#pragma once

#include "semiring/semiring.h"

namespace surebound {

struct FuzzySemiring : OnNumbers<true> {
  static constexpr SemiringTraits kTraits{"fuzzy", Operation::Greatest, Operation::Least, "a number from 0 to 1", true};

  static Value add(const Value& a, const Value& b) { return a < b ? b : a; }
  static Value multiply(const Value& a, const Value& b) { return a < b ? a : b; }
};

}  // namespace surebound
