// The least sum of a bipartite pair graph with negative weights is a matching of the greatest gain. This is the
// Hungarian method with one shortest-path search for each left vertex, which stops at the nearest free vertex and so
// mostly stays local. The prices cover every edge at all times, so their sum is a bound whenever it is stopped.
#include <algorithm>
#include <tuple>
#include <utility>

#include "solve/methods.h"
#include "solve/pair_graph.h"

namespace surebound::solve {
namespace {

/// For each vertex, whether it is on the left; nothing if there is an odd cycle.
std::optional<std::vector<bool>> left_side(const PairGraph& graph, std::size_t vertices) {
  std::vector<bool> left(vertices);
  std::vector<bool> seen(vertices);
  std::vector<Variable> stack;
  for (Variable start = 0; start < vertices; ++start) {
    if (seen[start]) continue;
    seen[start] = left[start] = true;
    for (stack.push_back(start); !stack.empty();) {
      const Variable vertex = stack.back();
      stack.pop_back();
      for (const PairGraph::Option& option : graph.options(vertex)) {
        if (!option.is_edge()) continue;
        const Variable other = option.partner.variable;
        if (!seen[other]) {
          seen[other] = true;
          left[other] = !left[vertex];
          stack.push_back(other);
        } else if (left[other] == left[vertex]) {
          return std::nullopt;
        }
      }
    }
  }
  return left;
}

class Matcher {
 public:
  Matcher(const PairGraph& graph, const std::vector<bool>& left) : graph_(graph), vertices_(left.size()) {
    for (Variable at = 0; at < left.size(); ++at) {
      const auto options = graph.options(at);
      for (std::uint32_t value = 0; value < options.size(); ++value) {
        if (options[value].is_edge() || -options[value].weight <= vertices_[at].alone) continue;
        vertices_[at].price = vertices_[at].alone = -options[value].weight;
        vertices_[at].value_alone = value;
      }
    }
    for (Variable at = 0; at < left.size(); ++at) {
      for (const PairGraph::Option& option : graph.options(at)) {
        if (!left[at] || !option.is_edge()) continue;
        vertices_[at].price = std::max(vertices_[at].price, -option.weight - vertices_[option.partner.variable].price);
      }
    }
  }

  /// Matches a left vertex, or lowers its price to what it gains alone. Returns the steps taken.
  std::size_t insert(Variable start) {
    heap_.clear();
    settled_.clear();
    start_ = start;
    pushes_ = 0;
    nearest_ = vertices_[start].price - vertices_[start].alone;
    end_ = start;
    end_is_right_ = false;
    scan(start, 0);
    while (!heap_.empty() && std::get<0>(heap_.front()) < nearest_) {
      std::ranges::pop_heap(heap_, std::greater<>());
      const auto [distance, order, right] = heap_.back();
      heap_.pop_back();
      if (distance > vertices_[right].distance) continue;
      settled_.push_back(right);
      scan(vertices_[right].mate, distance);
    }
    vertices_[start].price -= nearest_;
    for (const Variable right : settled_) {
      const Wide rise = nearest_ - vertices_[right].distance;
      vertices_[right].price += rise;
      vertices_[vertices_[right].mate].price -= rise;
    }
    augment();
    return pushes_ + 1;
  }

  /// Nothing if the sum overflows, as it may before all vertices are inserted.
  std::optional<Wide> total_price() const {
    Wide total = 0;
    for (const Vertex& vertex : vertices_) {
      if (__builtin_add_overflow(total, vertex.price, &total)) return std::nullopt;
    }
    return total;
  }

  Repair repair() const {
    Repair repair;
    for (const Vertex& vertex : vertices_) repair.push_back(vertex.mate != kNone ? vertex.value : vertex.value_alone);
    return repair;
  }

 private:
  struct Vertex {
    Wide price = 0;
    /// The gain of the best option that is no edge, and the least price.
    Wide alone = 0;
    /// For a right vertex that the search from `reached_from` met: how far it is, and by which edge.
    Wide distance = 0;
    Choice via{};
    Variable reached_from = kNone;
    Variable mate = kNone;
    std::uint32_t value = 0;
    std::uint32_t value_alone = 0;
  };

  void scan(Variable left, Wide distance) {
    const Wide price = vertices_[left].price;
    if (price - vertices_[left].alone < nearest_ - distance) {
      nearest_ = distance + price - vertices_[left].alone;
      end_ = left;
      end_is_right_ = false;
    }
    const auto options = graph_.options(left);
    for (std::uint32_t value = 0; value < options.size(); ++value) {
      if (!options[value].is_edge()) continue;
      Vertex& right = vertices_[options[value].partner.variable];
      const Wide slack = price + options[value].weight + right.price;
      if (slack >= nearest_ - distance || (right.reached_from == start_ && distance + slack >= right.distance))
        continue;
      right.reached_from = start_;
      right.distance = distance + slack;
      right.via = {left, value};
      if (right.mate == kNone) {
        nearest_ = right.distance;
        end_ = options[value].partner.variable;
        end_is_right_ = true;
      } else {
        heap_.emplace_back(right.distance, pushes_++, options[value].partner.variable);
        std::ranges::push_heap(heap_, std::greater<>());
      }
    }
  }

  void augment() {
    for (Variable right = end_is_right_ ? end_ : std::exchange(vertices_[end_].mate, kNone); right != kNone;) {
      const Choice via = vertices_[right].via;
      vertices_[right].mate = via.variable;
      vertices_[right].value = graph_.option(via).partner.value;
      vertices_[via.variable].value = via.value;
      right = std::exchange(vertices_[via.variable].mate, right);
    }
  }

  const PairGraph& graph_;
  std::vector<Vertex> vertices_;
  /// Ties go to the earliest, which makes the search breadth-first where weights are equal.
  std::vector<std::tuple<Wide, std::uint32_t, Variable>> heap_;
  std::vector<Variable> settled_;
  std::uint32_t pushes_ = 0;
  Variable start_ = 0;
  /// The best end of a path so far: a free right vertex, or a left one that gives up its mate.
  Wide nearest_ = 0;
  Variable end_ = 0;
  bool end_is_right_ = false;
};

}  // namespace

void solve_by_matching(const Model& model, const Context& context, Result& result) {
  constexpr std::size_t kStepsBetweenPolls = 50'000;
  if (!model.gates.empty() || model.constrained() || !all_have_sign(model.costs, -1)) return;
  const std::optional<PairGraph> graph = PairGraph::of(model.sizes, model.costs);
  const auto left = graph ? left_side(*graph, model.sizes.size()) : std::nullopt;
  if (!left) return;

  Matcher matcher(*graph, *left);
  std::size_t steps = 0;
  for (Variable vertex = 0; vertex < left->size(); ++vertex) {
    if ((*left)[vertex]) steps += matcher.insert(vertex);
    if (steps < kStepsBetweenPolls) continue;
    if (context.expired()) break;
    steps = 0;
  }
  if (const auto total = matcher.total_price()) result.bound = std::max(result.bound, model.offset - *total);
  offer(model, matcher.repair(), result);
}

}  // namespace surebound::solve
