// The lineage of `R(x; y), S(y; x)` is a graph: blocks are vertices, and each pair of facts R(a, b), S(b, a) is an
// edge, which counts if both its ends choose it. What makes it easy is that no fact is in two terms.
#pragma once

#include "solve/model.h"

namespace surebound::solve {

class PairGraph {
 public:
  /// Nothing unless the terms, which are clean, have one or two choices each and share none.
  static std::optional<PairGraph> of(const std::vector<std::uint32_t>& sizes, const Terms& terms) {
    for (std::size_t term = 0; term < terms.size(); ++term) {
      if (terms.choices(term).size() > 2) return std::nullopt;
    }
    PairGraph graph(sizes);
    for (std::size_t term = 0; term < terms.size(); ++term) {
      const auto ends = terms.choices(term);
      for (std::size_t end = 0; end < ends.size(); ++end) {
        Option& option = graph.options_[graph.index_(ends[end])];
        if (option.weight != 0) return std::nullopt;
        option.weight = terms.weight(term);
        if (ends.size() == 2) option.partner = ends[1 - end];
      }
    }
    return graph;
  }

  /// One value of a variable: an end of an edge, or a weight that it has alone.
  struct Option {
    Wide weight = 0;
    Choice partner{kNone, 0};

    bool is_edge() const { return partner.variable != kNone; }
  };

  std::span<const Option> options(Variable variable) const {
    return {options_.data() + index_({variable, 0}), options_.data() + index_({variable + 1, 0})};
  }
  const Option& option(Choice choice) const { return options_[index_(choice)]; }

 private:
  explicit PairGraph(const std::vector<std::uint32_t>& sizes) : index_(sizes), options_(index_.size()) {}

  ChoiceIndex index_;
  std::vector<Option> options_;
};

/// Whether all weights have the sign of `sign`.
inline bool all_have_sign(const Terms& terms, int sign) {
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if ((terms.weight(term) > 0) != (sign > 0)) return false;
  }
  return true;
}

}  // namespace surebound::solve
