#include "logic/candidates.h"

#include <algorithm>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

/// Adds the atoms, equalities and disjunctions that must all be non-zero for a formula to be.
void add_conditions(const Slotted& formula, std::vector<const Slotted*>& agenda) {
  using enum Node::Kind;
  if (formula.kind == Atom || formula.kind == Equal || formula.kind == Or) {
    agenda.push_back(&formula);
  } else if (formula.kind != Not) {
    for (const Slotted& part : formula.parts) add_conditions(part, agenda);
  }
}

}  // namespace

void StepCounter::step() {
  constexpr std::size_t kStepsPerWire = 4;
  control_.check();
  if (++count_ <= kStepsPerWire * limits::kCircuitWires) return;
  throw Error(ErrorCode::Limit, concat("the circuit takes more than ", counted(count_ - 1, "step"), " to build"),
              "use a smaller domain or fewer facts, or guard the quantifiers");
}

const std::vector<std::uint32_t>& Candidates::matches(const Slotted& atom) {
  static const std::vector<std::uint32_t> kNoFacts;
  std::vector<bool> bound;
  Tuple key;
  for (const std::size_t slot : atom.terms) {
    bound.push_back(is_bound(slot));
    if (is_bound(slot)) key.push_back(slots_[slot]);
  }
  const auto [entry, is_new] = indexes_.try_emplace({atom.relation, bound});
  Index& index = entry->second;
  const std::vector<Fact>& facts = facts_.relations[atom.relation].facts;
  for (std::uint32_t fact = 0; is_new && fact < facts.size(); ++fact) {
    Tuple own;
    for (std::size_t term = 0; term < bound.size(); ++term) {
      if (bound[term]) own.push_back(facts[fact].terms[term]);
    }
    index[own].push_back(fact);
  }
  const auto found = index.find(key);
  return found == index.end() ? kNoFacts : found->second;
}

/// The most selective item among those that unbound slots link to a wanted one.
Candidates::Agenda::iterator Candidates::next_item(Agenda& agenda, const std::vector<std::size_t>& wanted) const {
  std::set<std::size_t> linked;
  for (const std::size_t slot : wanted) {
    if (!is_bound(slot)) linked.insert(slot);
  }
  const auto is_linked = [&](const Slotted* item) {
    return has_any(item->free, [&](std::size_t slot) { return linked.contains(slot); });
  };
  for (std::size_t size = 0; size != linked.size();) {
    size = linked.size();
    for (const Slotted* item : agenda) {
      if (!is_linked(item)) continue;
      std::ranges::copy_if(item->free, std::inserter(linked, linked.end()),
                           [&](std::size_t slot) { return !is_bound(slot); });
    }
  }
  const auto rank = [&](const Slotted* item) {
    if (!is_linked(item)) return 0;
    if (item->kind == Node::Kind::Or) return 1;
    const bool narrowed = has_any(item->terms, [&](std::size_t slot) { return is_bound(slot); });
    if (item->kind == Node::Kind::Equal) return narrowed ? 6 : 0;
    return 2 + (narrowed ? 2 : 0) + (has_any(item->terms, [&](std::size_t slot) { return has(wanted, slot); }) ? 1 : 0);
  };
  const auto best = std::ranges::max_element(agenda, {}, rank);
  return best != agenda.end() && rank(*best) > 0 ? best : agenda.end();
}

void Candidates::search(Agenda agenda, const std::vector<std::size_t>& wanted, std::set<Tuple>& found) {
  steps_.step();
  const auto next = next_item(agenda, wanted);
  if (next == agenda.end()) {
    Tuple values;
    for (const std::size_t slot : wanted) values.push_back(slots_[slot]);
    found.insert(std::move(values));
    return;
  }
  const Slotted& item = **next;
  agenda.erase(next);
  std::vector<std::size_t> open;
  std::ranges::copy_if(item.terms, std::back_inserter(open), [&](std::size_t slot) { return !is_bound(slot); });
  const auto go_on_with = [&](const Tuple& values) {
    bool agrees = true;
    for (std::size_t term = 0; term < values.size(); ++term) {
      Element& slot = slots_[item.terms[term]];
      if (slot == kUnbound) slot = values[term];
      agrees &= slot == values[term];
    }
    if (agrees) search(agenda, wanted, found);
    for (const std::size_t slot : open) slots_[slot] = kUnbound;
  };

  if (item.kind == Node::Kind::Atom) {
    for (const std::uint32_t fact : matches(item)) go_on_with(facts_.relations[item.relation].facts[fact].terms);
  } else if (item.kind == Node::Kind::Equal) {
    const Element value = std::min(slots_[item.terms[0]], slots_[item.terms[1]]);
    if (value < facts_.domain.size()) go_on_with({value, value});
  } else {
    for (const Slotted& part : item.parts) {
      Agenda branch = agenda;
      add_conditions(part, branch);
      search(std::move(branch), wanted, found);
    }
  }
}

std::set<Tuple> Candidates::of(const Slotted& formula, const std::vector<std::size_t>& wanted) {
  Agenda agenda;
  add_conditions(formula, agenda);
  std::set<Tuple> found;
  search(std::move(agenda), wanted, found);
  return found;
}

}  // namespace surebound::logic
