// From the public name of a semiring to its type.
#pragma once

#include <array>

#include "semiring/bag.h"
#include "semiring/boolean.h"
#include "semiring/fuzzy.h"
#include "semiring/tropical.h"
#include "semiring/viterbi.h"
#include "surebound/query.h"

namespace surebound {

inline constexpr std::array kSemirings = {Semiring::Boolean, Semiring::Bag, Semiring::Tropical, Semiring::Viterbi,
                                          Semiring::Fuzzy};

/// Calls `use` with an empty object of the semiring's type.
template <typename Use>
auto with_semiring(Semiring semiring, Use&& use) {
  const auto checked = [&](SemiringLike auto chosen) { return use(chosen); };
  switch (semiring) {
    case Semiring::Bag: return checked(BagSemiring{});
    case Semiring::Tropical: return checked(TropicalSemiring{});
    case Semiring::Viterbi: return checked(ViterbiSemiring{});
    case Semiring::Fuzzy: return checked(FuzzySemiring{});
    case Semiring::Boolean: break;
  }
  return checked(BooleanSemiring{});
}

SemiringTraits traits_of(Semiring semiring);
/// The semiring's one, as it prints it.
std::string text_of_one(Semiring semiring);
/// The SQL aggregate for any operation but the product, which has no exact one.
const char* aggregate_of(Operation operation);

}  // namespace surebound
