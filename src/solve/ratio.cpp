// Dinkelbach's iteration. A repair's ratio N / D is below p / q exactly where q N - p D is negative. So take p / q from
// the best repair so far and minimize that sum: either a better repair turns up, or the bound 0 proves that none will.
#include <algorithm>
#include <utility>

#include "solve/methods.h"

namespace surebound::solve {
namespace {

Fraction lowest_terms(Wide numerator, Wide denominator) {
  const Wide divisor = common_divisor(numerator, denominator);
  return {numerator / divisor, denominator / divisor};
}

void add_scaled(const Terms& terms, Wide factor, Terms& sum) {
  for (std::size_t term = 0; term < terms.size(); ++term) {
    sum.add(terms.choices(term), checked_multiply(terms.weight(term), factor));
  }
}

/// The constraints mostly just keep the divisor from 0, and can tie all conflicts together. A repair that improves
/// without them tends to meet them, and a bound of 0 without them holds with them too.
Result improve(const Model& model, const Context& context) {
  if (model.constrained() && context.uses(Method::Relaxation)) {
    Result relaxed = minimize({.sizes = model.sizes, .costs = model.costs, .gates = model.gates}, context);
    if (relaxed.bound >= 0) return {.bound = 0};
    if (relaxed.found < Wide{0} && admits(model, relaxed.repair)) return relaxed;
  }
  return minimize(model, context);
}

}  // namespace

Outcome<Fraction> optimize_ratio(const Space& space, const Terms& dividend, const Terms& divisor, Goal goal,
                                 const Budget& budget) {
  constexpr int kRoundsPastDeadline = 2;
  const Context context(budget);
  const Wide sign = goal == Goal::Least ? 1 : -1;
  check_magnitudes(dividend);
  check_magnitudes(divisor);
  Model model = model_of(space);
  Result step = minimize(model, context);
  if (step.impossible) return {.impossible = true};

  // `ratio` has the goal's sign, so that less is better.
  Outcome<Fraction> outcome;
  Fraction ratio;
  for (int late_rounds = 0;;) {
    if (step.found) {
      outcome.repair = std::move(step.repair);
      outcome.found = lowest_terms(sum_of(dividend, outcome.repair), sum_of(divisor, outcome.repair));
      ratio = {sign * outcome.found->numerator, outcome.found->denominator};
    }
    model.costs = {};
    add_scaled(dividend, sign * ratio.denominator, model.costs);
    add_scaled(divisor, -ratio.numerator, model.costs);
    check_magnitudes(model.costs);
    // A hard step leaves time for the next, whose bound will be the closer one.
    step = improve(model, context.within(context.seconds_left() / 2));
    const auto improves = [&] { return step.found && (!outcome.found || *step.found < 0); };
    if (!step.impossible && !improves() && step.bound < 0 && !context.expired()) step = improve(model, context);
    if (step.impossible) return {.impossible = true};
    if (!improves() || (context.expired() && ++late_rounds > kRoundsPastDeadline)) break;
  }

  // From q N - p D >= b, with b <= 0, follows N / D >= p / q + b / (q d) for any positive d <= D.
  if (step.bound < 0) {
    const Wide least_divisor = std::max<Wide>(1, simple_bound({.sizes = space.sizes, .costs = divisor}));
    ratio = lowest_terms(checked_add(checked_multiply(ratio.numerator, least_divisor), step.bound),
                         checked_multiply(ratio.denominator, least_divisor));
  }
  outcome.bound = {sign * ratio.numerator, ratio.denominator};
  return outcome;
}

}  // namespace surebound::solve
