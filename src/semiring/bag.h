// (numbers from 0 up, +, ×): counts. The only semiring here whose ⊕ does not pick one of its arguments.
#pragma once

#include "semiring/semiring.h"

namespace surebound {

struct BagSemiring : OnNumbers<false> {
  static constexpr SemiringTraits kTraits{"bag", Operation::Sum, Operation::Product, "a finite number from 0 up"};

  static Value add(const Value& a, const Value& b) { return a + b; }
  static Value multiply(const Value& a, const Value& b) { return a * b; }
};

}  // namespace surebound
