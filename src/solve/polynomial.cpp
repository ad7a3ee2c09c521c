#include "solve/polynomial.h"

#include <algorithm>
#include <utility>

namespace surebound::solve {

Polynomial::Polynomial(std::vector<std::uint32_t> sizes)
    : sizes_(std::move(sizes)),
      index_(sizes_),
      unary_(index_.size()),
      first_use_(sizes_.size(), kNone),
      axis_of_(sizes_.size(), kNone),
      slot_of_(index_.size()) {}

void Polynomial::accumulate(Penalty& sum, Penalty part) {
  overflowed_ |= __builtin_add_overflow(sum.faults, part.faults, &sum.faults);
  overflowed_ |= __builtin_add_overflow(sum.cost, part.cost, &sum.cost);
}

void Polynomial::add(std::span<const Choice> choices, Penalty weight) {
  if (choices.size() < 2) {
    accumulate(choices.empty() ? constant_ : unary_[index_(choices[0])], weight);
    return;
  }
  for (const Choice& choice : choices) {
    uses_.push_back({static_cast<std::uint32_t>(weights_.size()), first_use_[choice.variable]});
    first_use_[choice.variable] = uses_.size() - 1;
    choices_.push_back(choice);
  }
  starts_.push_back(choices_.size());
  weights_.push_back(weight);
  replaced_.push_back(false);
}

/// Collects a variable's terms and axes. Returns the number of cells, or 0 as soon as they are too many.
std::size_t Polynomial::gather(Variable variable, std::size_t most_cells) {
  entries_.clear();
  std::size_t cells = 1;
  for (std::uint32_t* link = &first_use_[variable]; *link != kNone;) {
    Use& use = uses_[*link];
    if (replaced_[use.term]) {
      *link = use.next;
      continue;
    }
    link = &use.next;
    entries_.push_back({0, 0, use.term});
    for (const Choice& choice : choices(use.term)) {
      if (choice.variable == variable || slot_of_[index_(choice)] != 0) continue;
      if (axis_of_[choice.variable] == kNone) {
        axis_of_[choice.variable] = axes_.size();
        axes_.push_back({choice.variable, 1, 0});
      }
      Axis& axis = axes_[axis_of_[choice.variable]];
      named_.push_back(choice);
      cells += cells / axis.slots;
      slot_of_[index_(choice)] = axis.slots++;
      if (cells > most_cells && axes_.size() > 1) return 0;
    }
  }
  return cells;
}

void Polynomial::forget_axes() {
  for (const Choice& choice : named_) slot_of_[index_(choice)] = 0;
  for (const Axis& axis : axes_) axis_of_[axis.variable] = kNone;
  named_.clear();
  axes_.clear();
}

/// Turns the weights of conjunctions into the values of their sum, or back: the zeta and Möbius transforms.
void Polynomial::transform(std::vector<Penalty>& table, bool to_values) {
  for (const Axis& axis : axes_) {
    const std::size_t span = axis.stride * axis.slots;
    for (std::size_t start = 0; start < table.size(); start += span) {
      for (std::size_t base = start; base < start + axis.stride; ++base) {
        Penalty part = table[base];
        if (part == Penalty{}) continue;
        if (!to_values) {
          overflowed_ |= __builtin_sub_overflow(0, part.faults, &part.faults);
          overflowed_ |= __builtin_sub_overflow(0, part.cost, &part.cost);
        }
        for (std::size_t cell = base + axis.stride; cell < start + span; cell += axis.stride)
          accumulate(table[cell], part);
      }
    }
  }
}

/// Fills `least_` with the least sum of the gathered terms over the variable's values.
void Polynomial::tabulate(Variable variable, std::size_t cells) {
  std::size_t stride = 1;
  for (Axis& axis : axes_) axis.stride = std::exchange(stride, stride * axis.slots);
  for (Entry& entry : entries_) {
    replaced_[entry.term] = true;
    for (const Choice& choice : choices(entry.term)) {
      if (choice.variable == variable) {
        entry.value = choice.value;
      } else {
        entry.cell += slot_of_[index_(choice)] * axes_[axis_of_[choice.variable]].stride;
      }
    }
  }
  std::ranges::sort(entries_, {}, &Entry::value);

  least_.clear();
  std::optional<Penalty> least_alone;
  auto entry = entries_.begin();
  for (Choice choice{variable, 0}; choice.value < sizes_[variable]; ++choice.value) {
    const Penalty own = unary_[index_(choice)];
    if (entry == entries_.end() || entry->value != choice.value) {
      least_alone = std::min(own, least_alone.value_or(own));
      continue;
    }
    table_.assign(cells, {});
    table_[0] = own;
    for (; entry != entries_.end() && entry->value == choice.value; ++entry) {
      accumulate(table_[entry->cell], weights_[entry->term]);
    }
    transform(table_, true);
    if (least_.empty()) {
      least_.swap(table_);
    } else {
      for (std::size_t cell = 0; cell < cells; ++cell) least_[cell] = std::min(least_[cell], table_[cell]);
    }
  }
  if (!least_alone) return;
  least_.resize(cells, *least_alone);
  for (Penalty& cell : least_) cell = std::min(cell, *least_alone);
}

void Polynomial::emit_table() {
  transform(least_, false);
  // After this, the named values of an axis are together, in the order of their slots.
  std::ranges::sort(named_, {},
                    [&](Choice choice) { return std::pair(axis_of_[choice.variable], slot_of_[index_(choice)]); });
  for (std::size_t cell = 0; cell < least_.size(); ++cell) {
    if (least_[cell] == Penalty{}) continue;
    scratch_.clear();
    std::size_t first_named = 0;
    for (const Axis& axis : axes_) {
      const std::size_t slot = cell / axis.stride % axis.slots;
      if (slot != 0) scratch_.push_back(named_[first_named + slot - 1]);
      first_named += axis.slots - 1;
    }
    add(scratch_, least_[cell]);
  }
}

bool Polynomial::eliminate(std::vector<Variable>& variables, std::size_t cells, std::size_t& steps,
                           const Context& context) {
  constexpr std::size_t kStepsBetweenPolls = 200'000;
  // A choice that is stored counts for more than a cell, so that the steps bound memory too.
  constexpr std::size_t kStepsPerStoredChoice = 8;
  // A hub that was too big is tried again only after a share of its terms may have gone, or when nothing else is left.
  constexpr std::size_t kTermsPerWait = 16;
  enum class State : std::uint8_t { Out, Queued, Failed, Changed };
  std::vector<State> states(sizes_.size(), State::Out);
  std::vector<std::uint32_t> waits(sizes_.size());
  std::vector<Variable> queue = variables;
  std::vector<Variable> changed;
  for (const Variable variable : queue) states[variable] = State::Queued;
  const auto enqueue = [&](Variable variable) {
    states[variable] = State::Queued;
    queue.push_back(variable);
  };

  std::size_t since_poll = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Variable variable = queue[next];
    const std::size_t size = gather(variable, cells);
    std::size_t work = entries_.size() + size * std::min<std::size_t>(sizes_[variable], entries_.size());
    if (work > steps) return false;
    if (size == 0) {
      states[variable] = State::Failed;
      waits[variable] = entries_.size() / kTermsPerWait;
    } else {
      const std::size_t stored = choices_.size();
      tabulate(variable, size);
      emit_table();
      work += kStepsPerStoredChoice * (choices_.size() - stored);
      states[variable] = State::Out;
      eliminated_.push_back(variable);
      for (const Axis& axis : axes_) {
        State& state = states[axis.variable];
        if (state != State::Failed && state != State::Changed) continue;
        if (waits[axis.variable]-- == 0) {
          enqueue(axis.variable);
        } else if (std::exchange(state, State::Changed) == State::Failed) {
          changed.push_back(axis.variable);
        }
      }
    }
    forget_axes();
    steps -= std::min(work, steps);
    if (overflowed_) return false;
    since_poll += work;
    if (since_poll > kStepsBetweenPolls) {
      if (context.expired()) return false;
      since_poll = 0;
    }
    for (; next + 1 == queue.size() && !changed.empty(); changed.pop_back()) {
      if (states[changed.back()] == State::Changed) enqueue(changed.back());
    }
  }
  std::erase_if(variables, [&](Variable variable) { return states[variable] == State::Out; });
  return true;
}

Terms Polynomial::remaining_costs() const {
  std::vector<bool> gone(sizes_.size());
  for (const Variable variable : eliminated_) gone[variable] = true;
  Terms terms;
  for (Variable variable = 0; variable < sizes_.size(); ++variable) {
    for (Choice choice{variable, 0}; choice.value < sizes_[variable] && !gone[variable]; ++choice.value) {
      if (unary_[index_(choice)].cost != 0) terms.add({&choice, 1}, unary_[index_(choice)].cost);
    }
  }
  for (std::uint32_t term = 0; term < weights_.size(); ++term) {
    if (!replaced_[term]) terms.add(choices(term), weights_[term].cost);
  }
  return terms;
}

void Polynomial::complete(Repair& repair) const {
  std::vector<Penalty> sums;
  for (auto variable = eliminated_.rbegin(); variable != eliminated_.rend(); ++variable) {
    const auto own = unary_.begin() + index_({*variable, 0});
    sums.assign(own, own + sizes_[*variable]);
    // The list of an eliminated variable holds just the terms that were replaced with it.
    for (std::uint32_t use = first_use_[*variable]; use != kNone; use = uses_[use].next) {
      std::uint32_t value = 0;
      const bool holds = std::ranges::all_of(choices(uses_[use].term), [&](Choice choice) {
        if (choice.variable == *variable) value = choice.value;
        return choice.variable == *variable || repair[choice.variable] == choice.value;
      });
      if (!holds) continue;
      sums[value].faults += weights_[uses_[use].term].faults;
      sums[value].cost = checked_add(sums[value].cost, weights_[uses_[use].term].cost);
    }
    repair[*variable] = std::ranges::min_element(sums) - sums.begin();
  }
}

}  // namespace surebound::solve
