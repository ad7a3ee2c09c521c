#include "analysis/fold_order.h"

#include <numeric>

namespace surebound {

std::vector<Expr> factors_of(const Expr& value) {
  if (!value.is_call("*") || atoms_in(value).size() < 2) return {value};
  return joined(factors_of(value.args[0]), factors_of(value.args[1]));
}

std::vector<std::size_t> fold_order(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& values,
                                    const std::vector<AtomData>& data) {
  std::vector<AtomData> hopeful = data;
  for (AtomData& atom : hopeful) atom.null_keys = false;
  const auto own_atoms = [&](std::vector<std::size_t> order) {
    std::erase_if(order, [&](std::size_t atom) { return atom >= join.atoms.size(); });
    return order;
  };
  // From the graph with the most attacks, whose order serves every bound, to the one with the fewest.
  for (const std::vector<Expr>& counted : {values, std::vector<Expr>{}}) {
    const Shape shape = shape_of(join, outputs, counted, data);
    if (auto order = topological_order(shape, Keys::OfClean)) return own_atoms(*order);
    if (auto order = topological_order(shape, Keys::OfOthers)) return own_atoms(*order);
    if (auto order = topological_order(shape_of(join, outputs, counted, hopeful))) return own_atoms(*order);
  }
  // With a cycle, parents still go before children: they are the ones that attack most and are attacked least.
  std::vector<int> score(join.atoms.size());
  for (const Attack& attack : attacks(shape_of(join, outputs, {}, data), Keys::OfClean)) {
    if (attack.to >= score.size()) continue;
    --score[attack.from];
    ++score[attack.to];
  }
  std::vector<std::size_t> order(join.atoms.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return score[a] < score[b]; });
  return order;
}

Exactness exactness_of(const Shape& shape, const std::vector<std::size_t>& order) {
  if (has_self_join(shape)) return {};
  return {respects_attacks(shape, order, Keys::OfOthers), respects_attacks(shape, order, Keys::OfClean)};
}

}  // namespace surebound
