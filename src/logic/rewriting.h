// The paper's main theorem, as a function: the formula of L_K whose value is a query's worst case.
#pragma once

#include "logic/conjunctive.h"

namespace surebound::logic {

/// The query is of the class `Rewritable`, and has nothing beyond the logic.
Node rewriting(const Conjunctive& query);

}  // namespace surebound::logic
