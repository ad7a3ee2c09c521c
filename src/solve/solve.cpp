#include "solve/solve.h"

#include "solve/methods.h"

namespace surebound::solve {

Outcome<Wide> find_repair(const Space& space, const Budget& budget) {
  return minimize(model_of(space), Context(budget));
}

Outcome<Wide> optimize_sum(const Space& space, const Terms& terms, Goal goal, const Budget& budget) {
  check_magnitudes(terms);
  Model model = model_of(space);
  const int sign = goal == Goal::Least ? 1 : -1;
  model.costs = terms.with_sign(sign);
  Result result = minimize(model, Context(budget));
  result.bound *= sign;
  if (result.found) *result.found *= sign;
  return result;
}

}  // namespace surebound::solve
