#include "support/oracle/random_join.h"

#include <algorithm>
#include <bitset>
#include <map>
#include <set>

#include "base/text.h"

namespace surebound::test {
namespace {

using Variables = std::bitset<64>;

/// Koutris and Wijsen's attack graph; a table without a key is all key.
bool has_acyclic_attacks(const RandomJoin& join, const std::vector<Place>& outputs) {
  const int count = static_cast<int>(join.atoms.size());
  Variables constants;
  for (const Place& place : outputs) constants.set(join.variable(place));
  std::vector<Variables> keys(count);
  std::vector<Variables> all(count);
  for (int atom = 0; atom < count; ++atom) {
    const int key_size = static_cast<int>(join.atoms[atom]->key.size());
    for (int column = 0; column < kColumns; ++column) {
      all[atom].set(join.variable({atom, column}));
      if (key_size == 0 || column < key_size) keys[atom].set(join.variable({atom, column}));
    }
  }
  std::vector<std::set<int>> attacked(count);
  for (int from = 0; from < count; ++from) {
    Variables closure = keys[from] | constants;
    for (int step = 0; step < count * count; ++step) {
      if (step % count != from && (keys[step % count] & ~closure).none()) closure |= all[step % count];
    }
    Variables reached = all[from] & ~closure;
    for (int step = 0; step < count * count; ++step) {
      if (step % count == from || (all[step % count] & reached).none()) continue;
      attacked[from].insert(step % count);
      reached |= all[step % count] & ~closure;
    }
  }
  // A graph with a cycle has one of length two.
  for (int from = 0; from < count; ++from) {
    if (std::ranges::any_of(attacked[from], [&](int to) { return attacked[to].contains(from); })) return false;
  }
  return true;
}

void hang_on(Dice& dice, RandomJoin& join, int atom) {
  const int parent = dice.below(atom);
  const int key_size = static_cast<int>(join.atoms[atom]->key.size());
  const int first = dice.chance(85) ? dice.between(1, 2) : 0;
  for (int i = 0; i < std::max(key_size, 1); ++i) {
    join.equalities.push_back({{parent, (first + i) % 3}, {atom, key_size == 0 ? dice.below(3) : i}});
  }
}

std::string random_rule(Dice& dice, const World& world, const RandomJoin& join, std::vector<Place>& outputs,
                        int head_size) {
  const int atoms = static_cast<int>(join.atoms.size());
  std::map<int, int> uses;
  for (int i = 0; i < atoms * kColumns; ++i) ++uses[join.variable({i / kColumns, i % kColumns})];
  std::vector<std::string> head;
  for (int i = 0; i < head_size; ++i) {
    const Place place{dice.below(atoms), i == 1 ? kText : dice.below(3)};
    outputs.push_back(place);
    ++uses[join.variable(place)];
    head.push_back(concat("y", join.variable(place)));
  }
  std::vector<std::string> body;
  for (int atom = 0; atom < atoms; ++atom) {
    std::string text = concat(dice.chance(50) ? upper(join.atoms[atom]->name) : join.atoms[atom]->name, "(");
    for (int column = 0; column < kColumns; ++column) {
      const int variable = join.variable({atom, column});
      std::string term = concat("y", variable);
      if (uses[variable] == 1 && column != kAmount && dice.chance(world.semiring == Semiring::Boolean ? 12 : 5)) {
        term = column == kText ? "'p'" : dice.pick({"1", "2"});
        outputs.push_back({atom, column});
      } else if (uses[variable] == 1 && dice.chance(80)) {
        term = "_";
      }
      text += concat(column == 0 ? "" : column == std::ssize(join.atoms[atom]->key) ? "; " : ", ", term);
    }
    body.push_back(text + ")");
  }
  return concat("q(", surebound::join(head, ", "), ") :- ", surebound::join(body, ", "));
}

}  // namespace

std::string column_name(int column) { return {"kabvx"[column]}; }

RandomJoin RandomJoin::draw(Dice& dice, const World& world, Family::Shape shape, int most_atoms) {
  using Shape = Family::Shape;
  if (shape == Shape::Any) shape = dice.chance(40) ? Shape::Forest : static_cast<Shape>(dice.below(4));
  const int count = std::min(most_atoms, shape == Shape::Forest && dice.chance(15) ? 1 : 2 + dice.below(7) / 3);
  // A query must read some keyed table, and u may have no key.
  std::vector<int> tables = {0, 1, 2, 3};
  std::swap(tables[0], tables[dice.below(3)]);
  std::swap(tables[1], tables[dice.between(1, 3)]);
  if (shape == Shape::SelfJoin && count > 1) tables[dice.between(1, count - 1)] = tables[0];

  RandomJoin join{.forest = shape == Shape::Forest};
  for (int atom = 0; atom < count; ++atom) {
    join.atoms.push_back(&world.tables[tables[atom]]);
    if (atom == 0 || dice.chance(4)) continue;
    if (join.forest || dice.chance(35)) {
      hang_on(dice, join, atom);
    } else if (dice.chance(10)) {
      join.equalities.push_back({{dice.below(atom), kText}, {atom, kText}});
    } else {
      join.equalities.push_back({{dice.below(atom), dice.below(3)}, {atom, dice.below(3)}});
    }
  }
  if (shape == Shape::Cycle && count > 1) {
    join.equalities.push_back({{0, dice.chance(60) ? 0 : 2}, {count - 1, dice.between(1, 2)}});
  } else if (!join.forest && dice.chance(15)) {
    const int atom = dice.below(count);
    join.equalities.push_back({{dice.below(atom + 1), dice.below(2)}, {atom, 2}});
  }
  return join;
}

int RandomJoin::variable(Place place) const {
  std::set<int> places = {place.atom * kColumns + place.column};
  for (std::size_t round = 0; round < equalities.size(); ++round) {
    for (const auto& [left, right] : equalities) {
      const int a = left.atom * kColumns + left.column;
      const int b = right.atom * kColumns + right.column;
      if (places.contains(a) || places.contains(b)) places.insert({a, b});
    }
  }
  return *places.begin();
}

Promise RandomJoin::promise(const World& world, const std::vector<Place>& outputs) const {
  if (std::set(atoms.begin(), atoms.end()).size() < atoms.size()) return Promise::Exact;
  if (forest) return Promise::Forest;
  return !world.null_keys && has_acyclic_attacks(*this, outputs) ? Promise::Acyclic : Promise::Exact;
}

Question random_rules(Dice& dice, const Family& family, const World& world) {
  const int head_size = dice.below(5) / 2;
  const int count = (family.constructs & kUnions) != 0 ? dice.between(2, 3) : 1;
  Question question{.query = Query::rule("", world.semiring)};
  for (int i = 0; i < count; ++i) {
    const RandomJoin join = RandomJoin::draw(dice, world, family.shape, count > 1 ? 2 : 4);
    std::vector<Place> outputs;
    question.query.text +=
        concat(i > 0 ? " " : "", random_rule(dice, world, join, outputs, head_size), count > 1 ? "." : "");
    if (count == 1) question.promise = join.promise(world, outputs);
  }
  if (world.semiring == Semiring::Boolean && dice.chance(50)) question.query.semiring.reset();
  return question;
}

}  // namespace surebound::test
