// The methods that solve one component. Each takes a clean model and improves a result: it may raise the bound, offer
// a repair or prove that there is none. A method that does not apply leaves the result as it is.
#pragma once

#include "solve/context.h"
#include "solve/model.h"

namespace surebound::solve {

/// How far `minimize` goes.
enum class Depth {
  /// Only methods that take about linear time.
  Quick,
  /// All but partial elimination, for the core that it leaves.
  Core,
  Full,
};

/// Simplifies any model, splits it, and solves its components.
Result minimize(const Model& model, const Context& context, Depth depth = Depth::Full);

/// What quick methods make of the repairs with some choices made.
struct Probe {
  Result result;
  /// Unless the result is exact, an open conflict that many unsolved terms name.
  Variable busiest = kNone;
};
Probe probe(const Model& model, std::span<const Choice> made, const Context& context);

void solve_by_orientation(const Model& model, Result& result);
void solve_by_matching(const Model& model, const Context& context, Result& result);

/// Gives up after about `steps` table cells.
void solve_by_elimination(const Model& model, std::size_t steps, const Context& context, Result& result);
/// Eliminates the variables that have few neighbours, and minimizes the rest. False if there were none.
bool solve_by_partial_elimination(const Model& model, const Context& context, Result& result);

/// Changes one conflict at a time while that helps, for a few sweeps.
void descend(const Model& model, const Context& context, Result& result);
/// Simulated annealing, for `sweeps` moves of each conflict or until the deadline.
void anneal(const Model& model, std::size_t sweeps, const Context& context, Result& result);

/// Runs for about `seconds`. False if more time would not help.
bool solve_by_integer_programming(const Model& model, double seconds, const Context& context, Result& result);

/// Exact unless the deadline passes.
void branch_and_bound(const Model& model, const Context& context, Result& result);

}  // namespace surebound::solve
