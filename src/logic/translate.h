// The paper's translations of formulas. The last two assume, as it does, that the active domain is not empty.
#pragma once

#include "logic/formula.h"

namespace surebound::logic {

/// The same value without guards. Each level of guards doubles the size; throws if that passes the limit.
Node expand_guards(const Node& formula);

/// A first-order formula in negation normal form that holds on the support just where `formula` is not the zero.
Node to_first_order(const Node& formula);

/// A formula of L_K that is not the zero just where the first-order `formula` holds on the support.
Node from_first_order(const Node& formula);

}  // namespace surebound::logic
