#include "exact/construction.h"

#include <algorithm>

namespace surebound {
namespace {

using solve::Choice;

class Construction {
 public:
  Construction(const solve::Space& space, const std::vector<std::uint16_t>& levels, bool adds, solve::Goal goal)
      : space_(space),
        levels_(levels),
        adds_(adds),
        goal_(goal),
        repair_(space.sizes.size()),
        fixed_(space.sizes.size()) {}

  solve::Outcome<Wide> run(const solve::Terms& terms) {
    const auto before = [&](const Choice& a, const Choice& b) {
      return std::pair(levels_[a.variable], a) < std::pair(levels_[b.variable], b);
    };
    for (std::size_t i = 0; i < terms.size(); ++i) {
      std::vector<Choice>& choices =
          open_.emplace_back(Term{{terms.choices(i).begin(), terms.choices(i).end()}, terms.weight(i)}).choices;
      std::sort(choices.begin(), choices.end(), before);
    }
    std::optional<Wide> bound;
    for (;;) {
      std::sort(open_.begin(), open_.end(), [&](const Term& a, const Term& b) {
        return std::lexicographical_compare(a.choices.begin(), a.choices.end(), b.choices.begin(), b.choices.end(),
                                            before);
      });
      const auto first =
          std::find_if(open_.begin(), open_.end(), [](const Term& term) { return !term.choices.empty(); });
      if (first != open_.end()) level_ = levels_[first->choices[0].variable];
      const Wide value = fold(0, open_.size(), 0);
      if (!bound) bound = value;
      if (first == open_.end()) {
        solve::settle_gates(space_.gates, repair_);
        return {false, *bound, value, std::move(repair_)};
      }
      std::erase_if(open_, [&](const Term& term) {
        return std::any_of(term.choices.begin(), term.choices.end(), [&](const Choice& choice) {
          return fixed_[choice.variable] && repair_[choice.variable] != choice.value;
        });
      });
      for (Term& term : open_)
        std::erase_if(term.choices, [&](const Choice& choice) { return fixed_[choice.variable]; });
    }
  }

 private:
  struct Term {
    std::vector<Choice> choices;
    Wide weight;
  };

  /// Of the terms from `at` to `end`, which agree in their first `depth` choices.
  Wide fold(std::size_t at, std::size_t end, std::size_t depth) {
    Wide total = 0;
    const auto include = [&](Wide value) { total = adds_ ? checked_add(total, value) : std::max(total, value); };
    for (; at < end && open_[at].choices.size() == depth; ++at) include(open_[at].weight);
    while (at < end) {
      const solve::Variable block = open_[at].choices[depth].variable;
      std::optional<std::pair<Wide, std::uint32_t>> best;
      const auto offer = [&](Wide value, std::uint32_t fact) {
        if (!best || (goal_ == solve::Goal::Least ? value < best->first : value > best->first)) best = {value, fact};
      };
      std::uint32_t next_fact = 0;
      while (at < end && open_[at].choices[depth].variable == block) {
        const Choice choice = open_[at].choices[depth];
        const std::size_t start = at;
        while (at < end && open_[at].choices[depth] == choice) ++at;
        // A fact that joined nothing counts as the zero.
        if (choice.value > next_fact) offer(0, next_fact);
        next_fact = choice.value + 1;
        offer(fold(start, at, depth + 1), choice.value);
      }
      if (next_fact < space_.sizes[block]) offer(0, next_fact);
      include(best->first);
      if (depth > 0 || levels_[block] != level_) continue;
      fixed_[block] = true;
      repair_[block] = best->second;
    }
    return total;
  }

  const solve::Space& space_;
  const std::vector<std::uint16_t>& levels_;
  bool adds_;
  solve::Goal goal_;
  std::vector<Term> open_;
  solve::Repair repair_;
  std::vector<bool> fixed_;
  std::uint16_t level_ = 0;
};

}  // namespace

solve::Outcome<Wide> construct_repair(const solve::Space& space, const std::vector<std::uint16_t>& levels,
                                      const solve::Terms& terms, bool adds, solve::Goal goal) {
  return Construction(space, levels, adds, goal).run(terms);
}

}  // namespace surebound
