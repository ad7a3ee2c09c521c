// The least sum of a pair graph with positive weights, in linear time. Root a spanning tree anywhere, and let every
// other vertex choose the edge to its parent: only the root's choice can then cost anything. On a cycle, it chooses
// an edge outside the tree, for free. In a tree, n vertices cannot choose n different edges, so some option is paid
// for, and the root takes the lightest.
#include <utility>

#include "solve/methods.h"
#include "solve/pair_graph.h"

namespace surebound::solve {
namespace {

/// Points each vertex that `root` reaches at its parent, and returns them, `root` first.
std::vector<Variable> point_towards(const PairGraph& graph, Variable root, Repair& repair) {
  std::vector<Variable> reached{root};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const PairGraph::Option& option : graph.options(reached[next])) {
      if (!option.is_edge() || option.partner.variable == root || repair[option.partner.variable] != kNone) continue;
      repair[option.partner.variable] = option.partner.value;
      reached.push_back(option.partner.variable);
    }
  }
  return reached;
}

/// Orients the vertices connected to `start`, and returns what that costs.
Wide orient(const PairGraph& graph, Variable start, Repair& repair) {
  const std::vector<Variable> vertices = point_towards(graph, start, repair);
  std::optional<Wide> least;
  Choice root{};
  for (const Variable vertex : vertices) {
    for (Choice choice{vertex, 0}; choice.value < graph.options(vertex).size(); ++choice.value) {
      const PairGraph::Option& option = graph.option(choice);
      const bool closes_cycle =
          option.is_edge() && repair[vertex] != choice.value && repair[option.partner.variable] != option.partner.value;
      const Wide cost = closes_cycle ? 0 : option.weight;
      if (!least || cost < *least) {
        least = cost;
        root = choice;
      }
    }
  }
  // Move the root by turning the edges between it and `start` around.
  for (Choice turned = root;;) {
    const std::uint32_t old = std::exchange(repair[turned.variable], turned.value);
    if (turned.variable == start) return *least;
    turned = graph.option({turned.variable, old}).partner;
  }
}

}  // namespace

void solve_by_orientation(const Model& model, Result& result) {
  if (!model.gates.empty() || !model.limits.empty() || model.costs.empty() == model.forbidden.empty()) return;
  const Terms& terms = model.costs.empty() ? model.forbidden : model.costs;
  if (!all_have_sign(terms, 1)) return;
  const std::optional<PairGraph> graph = PairGraph::of(model.sizes, terms);
  if (!graph) return;

  Repair repair(model.sizes.size(), kNone);
  Wide least = 0;
  for (Variable vertex = 0; vertex < repair.size(); ++vertex) {
    if (repair[vertex] == kNone) least += orient(*graph, vertex, repair);
  }
  if (model.costs.empty() && least > 0) {
    result.impossible = true;
    return;
  }
  result.bound = model.offset + least;
  offer(model, std::move(repair), result);
}

}  // namespace surebound::solve
