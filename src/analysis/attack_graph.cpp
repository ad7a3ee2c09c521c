#include "analysis/attack_graph.h"

#include <map>
#include <numeric>

namespace surebound {
namespace {

bool covers(const Variables& all, const Variables& some) {
  return std::includes(all.begin(), all.end(), some.begin(), some.end());
}

/// Whether another table has the atom's whole key among its columns.
bool is_looked_up(const Shape& shape, std::size_t atom) {
  const ShapeAtom& own = shape.atoms[atom];
  return has_any(shape.atoms, [&](const ShapeAtom& other) {
    return &other != &own && !other.derived && covers(other.variables(), own.key);
  });
}

struct Hop {
  std::size_t from;
  std::size_t variable;
};

/// Breadth first, through the variables outside `closed`: each atom reached, with the step that reached it.
std::map<std::size_t, Hop> reach(const Shape& shape, std::size_t start, const Variables& closed) {
  std::map<std::size_t, Hop> reached;
  Variables used = closed;
  std::vector<std::size_t> queue = {start};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const std::size_t from = queue[next];
    for (const std::size_t variable : shape.atoms[from].terms) {
      if (!used.insert(variable).second) continue;
      for (std::size_t to = 0; to < shape.atoms.size(); ++to) {
        if (to != start && has(shape.atoms[to].terms, variable) && reached.emplace(to, Hop{from, variable}).second)
          queue.push_back(to);
      }
    }
  }
  return reached;
}

}  // namespace

Variables closure(const Shape& shape, std::size_t atom, Keys keys) {
  Variables closed = shape.constants;
  closed.insert(shape.atoms[atom].key.begin(), shape.atoms[atom].key.end());
  for (std::size_t before = SIZE_MAX; before != closed.size();) {
    before = closed.size();
    for (std::size_t i = 0; i < shape.atoms.size(); ++i) {
      const ShapeAtom& other = shape.atoms[i];
      const bool counts = other.clean || keys == Keys::OfAll || (keys == Keys::OfOthers && i != atom);
      if (counts && other.key_determines && covers(closed, other.key))
        closed.insert(other.terms.begin(), other.terms.end());
    }
  }
  return closed;
}

Variables attacked_variables(const Shape& shape, std::size_t atom, Keys keys) {
  if (shape.atoms[atom].clean) return {};
  const Variables closed = closure(shape, atom, keys);
  Variables attacked = shape.atoms[atom].variables();
  for (const auto& [other, step] : reach(shape, atom, closed)) attacked.merge(shape.atoms[other].variables());
  std::erase_if(attacked, [&](std::size_t variable) { return closed.contains(variable); });
  return attacked;
}

std::vector<Attack> attacks(const Shape& shape, Keys keys) {
  std::vector<Attack> found;
  for (std::size_t from = 0; from < shape.atoms.size(); ++from) {
    if (shape.atoms[from].clean) continue;
    const Variables determined = closure(shape, from, Keys::OfAll);
    const auto reached = reach(shape, from, closure(shape, from, keys));
    for (const auto& [to, last_step] : reached) {
      Attack& attack = found.emplace_back(Attack{from, to, covers(determined, shape.atoms[to].key), {to}, {}});
      for (std::size_t at = to; at != from; at = reached.at(at).from) {
        attack.atoms.insert(attack.atoms.begin(), reached.at(at).from);
        attack.variables.insert(attack.variables.begin(), reached.at(at).variable);
      }
    }
  }
  return found;
}

bool has_self_join(const Shape& shape) {
  std::set<std::string> tables;
  return has_any(shape.atoms, [&](const ShapeAtom& atom) { return !atom.clean && !tables.insert(atom.table).second; });
}

QueryClass class_of(const Shape& shape) {
  if (has_self_join(shape)) return QueryClass::SelfJoin;
  if (topological_order(shape)) return QueryClass::Rewritable;
  // A graph with a strong cycle has one of length two (Koutris and Wijsen, 2017, Lemma 3.6).
  const std::vector<Attack> all = attacks(shape);
  const bool strong = has_any(all, [&](const Attack& attack) {
    return !attack.weak &&
           has_any(all, [&](const Attack& back) { return back.from == attack.to && back.to == attack.from; });
  });
  return strong ? QueryClass::StrongCycle : QueryClass::WeakCycle;
}

std::optional<std::vector<std::size_t>> topological_order(const Shape& shape, Keys keys) {
  std::vector<Attack> left = attacks(shape, keys);
  std::vector<std::size_t> waiting(shape.atoms.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  std::ranges::stable_partition(waiting, [&](std::size_t atom) { return !is_looked_up(shape, atom); });
  std::vector<std::size_t> order;
  while (!waiting.empty()) {
    const auto next = std::ranges::find_if(waiting, [&](std::size_t atom) {
      return !has_any(left, [&](const Attack& attack) { return attack.to == atom; });
    });
    if (next == waiting.end()) return std::nullopt;
    order.push_back(*next);
    std::erase_if(left, [&](const Attack& attack) { return attack.from == *next; });
    waiting.erase(next);
  }
  return order;
}

bool respects_attacks(const Shape& shape, const std::vector<std::size_t>& order, Keys keys) {
  const auto place = [&](std::size_t atom) { return std::find(order.begin(), order.end(), atom); };
  return !has_any(attacks(shape, keys), [&](const Attack& attack) {
    return !shape.atoms[attack.to].clean && place(attack.to) < place(attack.from);
  });
}

}  // namespace surebound
