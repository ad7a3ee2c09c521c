// Sum over the key of the first atom, take the least over its block, and go on with the rest:
//
//     R(x; y), S(y; z)   becomes   exists x . min[R(x, y)] y . R(x, y) & min[S(y, z)] z . S(y, z)
//
// The guard must range over the whole block, since a repair may keep a fact that does not match the atom. So where a
// term outside the key is a constant or is bound already, the guard has a fresh variable, and the body an equality.
#include "logic/rewriting.h"

#include <utility>

#include "base/lists.h"
#include "base/text.h"

namespace surebound::logic {
namespace {

struct KeyedAtom {
  std::string table;
  std::vector<Operand> terms;
  /// One for each term.
  std::vector<bool> in_key;
};

using KeyedAtoms = std::vector<const KeyedAtom*>;

Names variables_in(const KeyedAtom& keyed) { return free_variables(atom(keyed.table, keyed.terms)); }

/// Moves out the first atom, with all that unbound variables link it to. The worst cases of such parts multiply.
KeyedAtoms take_linked(KeyedAtoms& atoms, const Names& bound) {
  Names reached = without(variables_in(*atoms[0]), bound);
  const auto is_linked = [&, first = atoms[0]](const KeyedAtom* keyed) {
    return keyed == first || !shared(variables_in(*keyed), reached).empty();
  };
  for (std::size_t size = 0; size != reached.size();) {
    size = reached.size();
    for (const KeyedAtom* keyed : atoms) {
      if (is_linked(keyed)) include(reached, without(variables_in(*keyed), bound));
    }
  }
  KeyedAtoms linked;
  std::ranges::copy_if(atoms, std::back_inserter(linked), is_linked);
  std::erase_if(atoms, is_linked);
  return linked;
}

class Rewriter {
 public:
  explicit Rewriter(Names taken) : taken_(std::move(taken)) {}

  Node product(KeyedAtoms atoms, const Names& bound) {
    std::vector<Node> factors;
    while (!atoms.empty()) factors.push_back(linked(take_linked(atoms, bound), bound));
    return connect(Node::Kind::And, std::move(factors));
  }

 private:
  Node linked(const KeyedAtoms& atoms, Names bound) {
    const KeyedAtom& first = *atoms[0];
    Names keys;
    for (std::size_t i = 0; i < first.terms.size(); ++i) {
      if (first.in_key[i] && first.terms[i].is_variable() && !has(bound, first.terms[i].text))
        include(keys, {first.terms[i].text});
    }
    include(bound, keys);

    Node block = atom(first.table, first.terms);
    Names others;
    std::vector<Node> factors;
    for (std::size_t i = 0; i < first.terms.size(); ++i) {
      if (first.in_key[i]) continue;
      Operand& term = block.terms[i];
      if (!term.is_variable() || has(bound, term.text)) {
        term = {Operand::Kind::Variable, fresh()};
        factors.push_back(equality(term, first.terms[i]));
      }
      others.push_back(term.text);
      bound.push_back(term.text);
    }
    factors.push_back(block);
    factors.push_back(product({atoms.begin() + 1, atoms.end()}, bound));
    Node body = connect(Node::Kind::And, std::move(factors));
    if (!others.empty()) body = guarded_min(std::move(block), std::move(others), std::move(body));
    return quantify(Node::Kind::Exists, std::move(keys), std::move(body));
  }

  std::string fresh() {
    std::string name = "w";
    for (int number = 1; has(taken_, name); ++number) name = concat("w", number);
    taken_.push_back(name);
    return name;
  }

  Names taken_;
};

}  // namespace

Node rewriting(const Conjunctive& query) {
  const std::vector<std::size_t> order = topological_order(query.shape).value();
  std::vector<KeyedAtom> atoms;
  for (const std::size_t index : order) {
    const ShapeAtom& shaped = query.shape.atoms[index];
    // A rule's atom keeps its table's name as it was written.
    KeyedAtom& keyed = atoms.emplace_back(
        KeyedAtom{same_name(shaped.name, shaped.table) ? shaped.name : shaped.table, {}, query.in_key[index]});
    for (const std::size_t variable : shaped.terms) keyed.terms.push_back(query.operand(variable));
  }
  KeyedAtoms all;
  for (const KeyedAtom& keyed : atoms) all.push_back(&keyed);
  const Node product = Rewriter(query.shape.variables).product(std::move(all), query.outputs);
  return connect(Node::Kind::And, joined(query.equalities, {product}));
}

}  // namespace surebound::logic
