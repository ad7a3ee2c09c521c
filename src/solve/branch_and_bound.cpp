// Depth-first branch and bound in exact arithmetic: slow, but it needs nothing of the model, and always ends. Each node
// starts again from the whole model, so memory stays linear however deep the search goes.
#include <utility>

#include "solve/methods.h"

namespace surebound::solve {

void branch_and_bound(const Model& model, const Context& context, Result& result) {
  std::vector<Choice> path;
  while (!context.expired()) {
    Probe node = probe(model, path, context);
    const bool solved = node.result.exact();
    if (node.result.found) offer(model, std::move(node.result.repair), result);
    if (result.exact()) return;
    if (!solved && (!result.found || node.result.bound < *result.found)) {
      path.push_back({node.busiest, 0});
      continue;
    }
    while (!path.empty() && ++path.back().value == model.sizes[path.back().variable]) path.pop_back();
    if (path.empty()) {
      result.impossible = !result.found;
      result.bound = result.found.value_or(result.bound);
      return;
    }
  }
}

}  // namespace surebound::solve
