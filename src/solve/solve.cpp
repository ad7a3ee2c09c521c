#include "solve/solve.h"

#include "solve/methods.h"

namespace surebound::solve {

Outcome<Wide> find_repair(const Space& space, const Budget& budget) {
  return minimize(model_of(space), Context(budget));
}

Outcome<Wide> optimize_sum(const Space& space, const Terms& terms, Goal goal, const Budget& budget) {
  check_magnitudes(terms);
  Model model = model_of(space);
  model.costs = terms;
  if (goal == Goal::Least) return minimize(model, Context(budget));
  for (std::size_t term = 0; term < terms.size(); ++term) model.costs.set_weight(term, -terms.weight(term));
  Result result = minimize(model, Context(budget));
  result.bound = -result.bound;
  if (result.found) result.found = -*result.found;
  return result;
}

void settle_gates(const Space& space, Repair& repair) { settle(space.gates, repair); }

}  // namespace surebound::solve
