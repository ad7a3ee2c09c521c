#pragma once

#include "solve/model.h"

namespace surebound::solve {

/// The values that each variable may still take.
class Domains {
 public:
  explicit Domains(const std::vector<std::uint32_t>& sizes) : index_(sizes), removed_(index_.size()), counts_(sizes) {}

  const ChoiceIndex& index() const { return index_; }
  bool allows(Choice choice) const { return removed_[index_(choice)] == 0; }
  std::uint32_t count(Variable variable) const { return counts_[variable]; }
  /// Some variable has no value left.
  bool wiped_out() const { return wiped_out_; }
  std::size_t removals() const { return removals_; }

  std::uint32_t first_value(Variable variable) const {
    Choice choice{variable, 0};
    while (!allows(choice)) ++choice.value;
    return choice.value;
  }

  void remove(Choice choice) {
    if (!allows(choice)) return;
    removed_[index_(choice)] = 1;
    ++removals_;
    if (--counts_[choice.variable] == 0) wiped_out_ = true;
  }

  void fix(Choice choice) {
    const std::uint32_t end = index_({choice.variable + 1, 0});
    for (Choice other{choice.variable, 0}; index_(other) < end; ++other.value) {
      if (other != choice) remove(other);
    }
  }

 private:
  ChoiceIndex index_;
  std::vector<std::uint8_t> removed_;
  std::vector<std::uint32_t> counts_;
  std::size_t removals_ = 0;
  bool wiped_out_ = false;
};

}  // namespace surebound::solve
