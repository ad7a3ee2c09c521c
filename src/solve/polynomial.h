// A sum of weighted conjunctions from which variables can be eliminated, one at a time: the terms that name the
// variable are replaced by their least sum over its values, written as conjunctions again.
//
// A table has an axis for each neighbour, with a slot for each value that those terms name and one for all others. So
// a block of hundreds of facts costs only as much as the facts involved, and a hub is cheap once its leaves are gone.
#pragma once

#include "solve/context.h"
#include "solve/model.h"

namespace surebound::solve {

/// Ordered by broken constraints first. Unlike a sum with infinities, it can be subtracted.
struct Penalty {
  Wide faults = 0;
  Wide cost = 0;

  friend auto operator<=>(const Penalty&, const Penalty&) = default;
};

class Polynomial {
 public:
  explicit Polynomial(std::vector<std::uint32_t> sizes);

  /// The choices are of different variables.
  void add(std::span<const Choice> choices, Penalty weight);

  /// Eliminates what it can of `variables` with tables of at most `cells` cells, or of one axis, and leaves the others
  /// in it. Each cell computed is taken from `steps`. False if those or the time ran out, or a number overflowed.
  bool eliminate(std::vector<Variable>& variables, std::size_t cells, std::size_t& steps, const Context& context);

  /// The constant term.
  Penalty constant() const { return constant_; }
  /// The other terms that remain, without their faults.
  Terms remaining_costs() const;
  /// Gives the eliminated variables their best values, given the others.
  void complete(Repair& repair) const;

 private:
  struct Use {
    std::uint32_t term;
    std::uint32_t next;
  };
  struct Axis {
    Variable variable;
    std::uint32_t slots;
    std::size_t stride;
  };
  struct Entry {
    std::uint32_t value;
    std::uint32_t cell;
    std::uint32_t term;
  };

  std::span<const Choice> choices(std::uint32_t term) const {
    return {choices_.data() + starts_[term], choices_.data() + starts_[term + 1]};
  }
  void accumulate(Penalty& sum, Penalty part);
  std::size_t gather(Variable variable, std::size_t most_cells);
  void forget_axes();
  void transform(std::vector<Penalty>& table, bool to_values);
  void tabulate(Variable variable, std::size_t cells);
  void emit_table();

  std::vector<std::uint32_t> sizes_;
  ChoiceIndex index_;
  Penalty constant_;
  std::vector<Penalty> unary_;
  bool overflowed_ = false;

  /// Terms of two choices or more, and for each variable a linked list of those that name it.
  std::vector<Choice> choices_;
  std::vector<std::uint32_t> starts_{0};
  std::vector<Penalty> weights_;
  std::vector<bool> replaced_;
  std::vector<Use> uses_;
  std::vector<std::uint32_t> first_use_;
  std::vector<Variable> eliminated_;

  /// The elimination at hand.
  std::vector<Entry> entries_;
  std::vector<Axis> axes_;
  std::vector<Choice> named_;
  std::vector<std::uint32_t> axis_of_;
  std::vector<std::uint32_t> slot_of_;
  std::vector<Penalty> table_;
  std::vector<Penalty> least_;
  std::vector<Choice> scratch_;
};

}  // namespace surebound::solve
