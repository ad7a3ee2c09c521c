// The shape of a random join, before it is spelled as SQL or as a rule, and what the theory promises for it.
#pragma once

#include <string>
#include <vector>

#include "support/oracle/generator.h"

namespace surebound::test {

/// k, a, b, v, x.
constexpr int kColumns = 5;
constexpr int kAmount = 3;
constexpr int kText = 4;

/// A column of an atom.
struct Place {
  int atom;
  int column;
};

std::string column_name(int column);

struct RandomJoin {
  std::vector<const CaseTable*> atoms;
  /// The second place is in the same atom as the first, or a later one.
  std::vector<std::pair<Place, Place>> equalities;
  /// Each atom hangs on at most one earlier one, by its whole key.
  bool forest = false;

  static RandomJoin draw(Dice& dice, const World& world, Family::Shape shape, int most_atoms);

  /// The same number for places that the equalities join.
  int variable(Place place) const;
  /// `outputs` count as constants. The join is taken to have no other condition that reads several atoms.
  Promise promise(const World& world, const std::vector<Place>& outputs) const;
};

Question random_rules(Dice& dice, const Family& family, const World& world);

}  // namespace surebound::test
