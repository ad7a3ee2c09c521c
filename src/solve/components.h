// Variables that share no term, gate or limit are chosen independently, and their least sums add up.
#pragma once

#include "solve/domains.h"

namespace surebound::solve {

class Components {
 public:
  /// `model` is simplified under `domains`, and both outlive this. Unless `split`, all of it is one component.
  Components(const Model& model, const Domains& domains, bool split);

  std::size_t size() const { return count_; }
  /// A clean model, with variables and values numbered anew and no offset.
  Model extract(std::size_t component) const;
  /// The whole model's variable for each of a component's.
  std::span<const Variable> variables(std::size_t component) const { return variables_[component]; }
  /// Writes a component's repair into one of the whole model.
  void lift(std::size_t component, const Repair& part, Repair& whole) const;

 private:
  const Model& model_;
  const Domains& domains_;
  std::size_t count_ = 0;
  Groups variables_;
  Groups costs_;
  /// Forbidden terms, then gates, then limits, numbered in one sequence.
  Groups constraints_;
  /// By the index of a choice.
  std::vector<Choice> renumbered_;
};

}  // namespace surebound::solve
