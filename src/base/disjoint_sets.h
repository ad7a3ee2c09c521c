// Union-find over the numbers from 0 up.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace surebound {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size = 0) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The next number, in a set of its own.
  std::uint32_t add() { return parents_.emplace_back(parents_.size()); }

  /// The least number of its set.
  std::uint32_t root(std::uint32_t number) {
    while (parents_[number] != number) number = parents_[number] = parents_[parents_[number]];
    return number;
  }

  void merge(std::uint32_t a, std::uint32_t b) {
    a = root(a);
    b = root(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<std::uint32_t> parents_;
};

}  // namespace surebound
