#pragma once

#include "solve/context.h"
#include "solve/domains.h"

namespace surebound::solve {

/// Shrinks the domains, keeping some best repair, and returns a model with the same least sum over them. Its terms are
/// clean, and name only allowed values of variables that have several. Returns nothing if no repair is admitted.
std::optional<Model> simplify(const Model& model, Domains& domains, const Context& context);

/// Removes each value that another value of its conflict is never worse than.
void remove_dominated(const Model& model, Domains& domains);

}  // namespace surebound::solve
