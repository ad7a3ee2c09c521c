// The heaviest term that holds, by a search for the threshold. Its least value is the lowest weight above which all
// terms can be avoided at once; its greatest, the highest weight from which on some term can be made to hold.
#include <algorithm>
#include <utility>

#include "solve/cnf.h"
#include "solve/methods.h"

namespace surebound::solve {
namespace {

bool can_hold(std::span<const Choice> choices) {
  for (std::size_t i = 0; i < choices.size(); ++i) {
    for (const Choice& earlier : choices.first(i)) {
      if (earlier.variable == choices[i].variable && earlier != choices[i]) return false;
    }
  }
  return true;
}

class ThresholdSearch {
 public:
  ThresholdSearch(const Space& space, const Terms& terms, Goal goal, const Context& context)
      : model_(model_of(space)), terms_(terms), goal_(goal), context_(context) {
    Wide floor = 0;
    for (std::size_t term = 0; term < terms.size(); ++term) {
      if (terms.choices(term).empty()) floor = std::max(floor, terms.weight(term));
    }
    levels_.push_back(floor);
    for (std::size_t term = 0; term < terms.size(); ++term) {
      if (terms.weight(term) <= floor || !can_hold(terms.choices(term))) continue;
      if (terms.weight(term) != levels_.back()) levels_.push_back(terms.weight(term));
      if (!heaviest_ || terms.weight(term) > terms.weight(*heaviest_)) heaviest_ = term;
    }
    std::ranges::sort(levels_);
    levels_.erase(std::unique(levels_.begin(), levels_.end()), levels_.end());
    if (goal == Goal::Greatest) std::ranges::reverse(levels_);
    reached_ = levels_.size();
  }

  Result run() {
    if (goal_ == Goal::Greatest && heaviest_) try_heaviest();
    if (!result_.found) {
      Result any = minimize(model_, context_);
      if (any.impossible) return any;
      if (any.found) keep(std::move(any.repair));
    }
    // The best level is tried first, as it is so often the answer. One that stays undecided is passed over.
    std::size_t refuted = 0;
    std::size_t untried = 0;
    for (bool first = true; result_.found && untried < reached_; first = false) {
      const std::size_t level = first ? 0 : (untried + reached_) / 2;
      const Verdict verdict = decide(level);
      if (verdict == Verdict::Unsatisfiable) refuted = level + 1;
      if (verdict != Verdict::Satisfiable) untried = level + 1;
      if (verdict == Verdict::Unknown && context_.expired()) break;
    }
    while (result_.found && refuted < reached_ && !context_.expired()) {
      if (decide(reached_ - 1, true) == Verdict::Unsatisfiable) refuted = reached_;
    }
    result_.bound = levels_[refuted];
    return std::move(result_);
  }

 private:
  /// Whether a term is one to avoid, or one to reach, for a repair to be as good as `level`.
  bool matters(std::size_t term, std::size_t level) const {
    return goal_ == Goal::Least ? terms_.weight(term) > levels_[level] : terms_.weight(term) >= levels_[level];
  }

  void keep(Repair repair) {
    Wide value = 0;
    for (std::size_t term = 0; term < terms_.size(); ++term) {
      if (terms_.weight(term) > value && terms_.holds(term, repair)) value = terms_.weight(term);
    }
    reached_ = std::ranges::find(levels_, value) - levels_.begin();
    result_.found = value;
    result_.repair = std::move(repair);
  }

  void try_heaviest() {
    Result result = probe(model_, terms_.choices(*heaviest_), context_).result;
    if (result.found) keep(std::move(result.repair));
  }

  Model at_level(std::size_t level) const {
    Model model = model_;
    if (goal_ == Goal::Greatest) model.limits.push_back({.at_least = 1});
    Terms& chosen = goal_ == Goal::Least ? model.forbidden : model.limits.back().terms;
    for (std::size_t term = 0; term < terms_.size(); ++term) {
      if (matters(term, level)) chosen.add(terms_.choices(term));
    }
    return model;
  }

  /// One SAT instance serves all levels, so what it learns at one helps at the next. Each level has a literal that
  /// forbids its terms and implies that of the next level.
  Verdict decide_incrementally(std::size_t level, const Context& context) {
    if (!cnf_) {
      cnf_.emplace(model_, context);
      for (std::size_t i = 0; i < levels_.size(); ++i) {
        avoids_above_.push_back(cnf_->fresh());
        if (i > 0) cnf_->add({-avoids_above_[i - 1], avoids_above_[i]});
      }
      for (std::size_t term = 0; term < terms_.size(); ++term) {
        context.check();
        const auto own = std::ranges::lower_bound(levels_, terms_.weight(term)) - levels_.begin();
        if (own > 0) cnf_->forbid(terms_.choices(term), avoids_above_[own - 1]);
      }
    }
    const Verdict verdict = cnf_->solve({&avoids_above_[level], 1}, context);
    if (verdict == Verdict::Satisfiable) keep(cnf_->repair());
    return verdict;
  }

  /// Leaves half the time for other levels, unless this is the `last` that matters.
  Verdict decide(std::size_t level, bool last = false) {
    const Context context = last || levels_.size() == 2 ? context_ : context_.within(context_.seconds_left() / 2);
    const bool incremental =
        goal_ == Goal::Least && levels_.size() > 2 && context.uses(Method::Sat) && Cnf::fits(model_);
    Result result = minimize(at_level(level), context, incremental ? Depth::Quick : Depth::Full);
    if (result.impossible) return Verdict::Unsatisfiable;
    if (result.found) {
      keep(std::move(result.repair));
      return Verdict::Satisfiable;
    }
    return incremental && !context.expired() ? decide_incrementally(level, context) : Verdict::Unknown;
  }

  const Model model_;
  const Terms& terms_;
  Goal goal_;
  const Context& context_;
  /// The values that a repair can have, the best first, and the position of the best one found.
  std::vector<Wide> levels_;
  std::size_t reached_ = 0;
  std::optional<std::size_t> heaviest_;
  Result result_;
  std::optional<Cnf> cnf_;
  std::vector<int> avoids_above_;
};

}  // namespace

Outcome<Wide> optimize_max(const Space& space, const Terms& terms, Goal goal, const Budget& budget) {
  const Context context(budget);
  return ThresholdSearch(space, terms, goal, context).run();
}

}  // namespace surebound::solve
