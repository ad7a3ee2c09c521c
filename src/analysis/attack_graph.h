// The attack graph of Koutris and Wijsen, which tells in what order conflicts can be settled one table at a time.
//
// F attacks G if a chain of atoms leads from F to G in which neighbours share a variable that F's key does not
// determine. In R(x; y), S(y; z), R attacks S through y: the choice in a block of R decides which block of S matters.
#pragma once

#include "analysis/shape.h"

namespace surebound {

/// Whose keys may be used to determine variables from an atom's key.
enum class Keys {
  /// Those of all other atoms: the paper's graph, which decides whether the low side of the fold is exact.
  OfOthers,
  /// Those of clean atoms only. Where this graph has no cycle, the best choices in different blocks never compete, and
  /// the high side is exact too. Forests of key joins are the common case.
  OfClean,
  /// Those of all atoms, its own included, which decides whether an attack is weak.
  OfAll,
};

/// The variables that the atom's key and the constants determine.
Variables closure(const Shape& shape, std::size_t atom, Keys keys = Keys::OfOthers);
/// The variables that the atom reaches without passing through its closure.
Variables attacked_variables(const Shape& shape, std::size_t atom, Keys keys = Keys::OfOthers);

struct Attack {
  std::size_t from;
  std::size_t to;
  /// The key of `from` determines that of `to`.
  bool weak;
  /// A shortest witness: its atoms from `from` to `to`, and the variable that each shares with the next.
  std::vector<std::size_t> atoms;
  std::vector<std::size_t> variables;
};

std::vector<Attack> attacks(const Shape& shape, Keys keys = Keys::OfOthers);

enum class QueryClass { Rewritable, WeakCycle, StrongCycle, SelfJoin };

/// Two atoms of one table make a self-join only if neither is clean.
bool has_self_join(const Shape& shape);
QueryClass class_of(const Shape& shape);

/// All atoms, attackers before those that they attack; nothing if there is a cycle. Where there is a choice, an atom
/// that is looked up by its key comes late: as a child in the fold, it needs no grouping.
std::optional<std::vector<std::size_t>> topological_order(const Shape& shape, Keys keys = Keys::OfOthers);
/// Whether no atom of `order` that is not clean is attacked by a later one.
bool respects_attacks(const Shape& shape, const std::vector<std::size_t>& order, Keys keys);

}  // namespace surebound
