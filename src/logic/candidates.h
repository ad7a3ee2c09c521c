// Which bindings of some variables can make a formula non-zero on the facts at hand? An answer that errs on the side of
// too many will do, so negations are ignored and every quantifier is read as `exists`: what is left is a join.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "logic/circuit.h"

namespace surebound::logic {

inline constexpr Element kUnbound = UINT32_MAX;

/// A formula whose terms are slots in one array of elements. Each constant and each binding of a variable has its own.
struct Slotted {
  Node::Kind kind;
  std::size_t relation = 0;
  std::vector<std::size_t> terms;
  std::vector<std::size_t> variables;
  std::vector<std::size_t> free;
  std::vector<Slotted> parts;
};

struct TupleHash {
  std::size_t operator()(const Tuple& tuple) const {
    std::uint64_t hash = 0;
    for (const Element element : tuple) hash = (hash ^ (hash >> 29U) ^ element) * 0x9E3779B97F4A7C15U + 1;
    return hash;
  }
};

/// Bounds the work of making a circuit, and notices a cancellation.
class StepCounter {
 public:
  explicit StepCounter(const Control& control) : control_(control) {}
  void step();

 private:
  const Control& control_;
  std::size_t count_ = 0;
};

class Candidates {
 public:
  Candidates(const Structure& facts, Tuple& slots, StepCounter& steps) : facts_(facts), slots_(slots), steps_(steps) {}

  /// Values for the slots `wanted`, which are unbound. A value is kUnbound where any element may do.
  std::set<Tuple> of(const Slotted& formula, const std::vector<std::size_t>& wanted);
  /// The facts that agree with an atom's bound slots.
  const std::vector<std::uint32_t>& matches(const Slotted& atom);

 private:
  using Agenda = std::vector<const Slotted*>;
  using Index = std::unordered_map<Tuple, std::vector<std::uint32_t>, TupleHash>;

  bool is_bound(std::size_t slot) const { return slots_[slot] != kUnbound; }
  Agenda::iterator next_item(Agenda& agenda, const std::vector<std::size_t>& wanted) const;
  void search(Agenda agenda, const std::vector<std::size_t>& wanted, std::set<Tuple>& found);

  const Structure& facts_;
  Tuple& slots_;
  StepCounter& steps_;
  /// By relation, and by which terms are bound.
  std::map<std::pair<std::size_t, std::vector<bool>>, Index> indexes_;
};

}  // namespace surebound::logic
