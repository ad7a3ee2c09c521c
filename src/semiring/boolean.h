// ({false, true}, or, and): plain set semantics. The worst case is true exactly for the certain answers.
#pragma once

#include "semiring/semiring.h"

namespace surebound {

struct BooleanSemiring {
  using Value = bool;
  static constexpr SemiringTraits kTraits{"boolean", Operation::Greatest, Operation::Least, "true or false", true,
                                          true};

  static Value zero() { return false; }
  static Value one() { return true; }
  static Value add(Value a, Value b) { return a || b; }
  static Value multiply(Value a, Value b) { return a && b; }
  static bool less(Value a, Value b) { return !a && b; }
  static std::string text(Value a) { return a ? "true" : "false"; }
  static std::optional<Value> parse(std::string_view text) {
    if (text == "true" || text == "1") return true;
    if (text == "false" || text == "0") return false;
    return std::nullopt;
  }
};

}  // namespace surebound
