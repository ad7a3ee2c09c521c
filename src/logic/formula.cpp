#include "logic/formula.h"

#include <algorithm>
#include <utility>

#include "base/decimal.h"
#include "base/lists.h"
#include "base/text.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

template <typename Visit>
void visit_nodes(const Node& formula, const Visit& visit) {
  visit(formula);
  for (const Node& part : formula.parts) visit_nodes(part, visit);
}

}  // namespace

std::string Operand::element() const {
  const auto number = kind == Kind::Number ? Decimal::parse(text) : std::nullopt;
  return number ? number->trimmed().text() : text;
}

Node atom(std::string table, std::vector<Operand> terms) {
  return {Node::Kind::Atom, std::move(table), std::move(terms)};
}

Node equality(Operand left, Operand right) {
  return {.kind = Node::Kind::Equal, .terms = {std::move(left), std::move(right)}};
}

Node connect(Node::Kind kind, std::vector<Node> parts) {
  Node whole{kind};
  for (Node& part : parts) {
    if (part.kind == kind) {
      extend(whole.parts, std::move(part.parts));
    } else {
      whole.parts.push_back(std::move(part));
    }
  }
  if (whole.parts.size() == 1) return std::move(whole.parts[0]);
  return whole;
}

Node negation(Node part) {
  Node whole{Node::Kind::Not};
  whole.parts.push_back(std::move(part));
  return whole;
}

Node quantify(Node::Kind kind, Names variables, Node body) {
  if (variables.empty()) return body;
  Node whole{.kind = kind, .variables = std::move(variables)};
  whole.parts.push_back(std::move(body));
  return whole;
}

Node guarded_min(Node guard, Names variables, Node body) {
  Node whole = quantify(Node::Kind::Min, std::move(variables), std::move(body));
  whole.parts.push_back(std::move(guard));
  return whole;
}

Names free_variables(const Node& formula) {
  Names names;
  for (const Operand& term : formula.terms) {
    if (term.is_variable() && !has(names, term.text)) names.push_back(term.text);
  }
  if (formula.is_guarded()) {
    names = free_variables(formula.guard());
    include(names, free_variables(formula.body()));
  } else {
    for (const Node& part : formula.parts) include(names, free_variables(part));
  }
  return without(std::move(names), formula.variables);
}

std::size_t size_of(const Node& formula) {
  std::size_t size = 0;
  visit_nodes(formula, [&](const Node& node) { size += 1 + node.terms.size() + node.variables.size(); });
  return size;
}

std::vector<const Node*> tables_of(const Node& formula) {
  std::vector<const Node*> atoms;
  visit_nodes(formula, [&](const Node& node) {
    if (node.kind != Node::Kind::Atom) return;
    const auto first =
        std::ranges::find_if(atoms, [&](const Node* other) { return same_name(other->table, node.table); });
    if (first == atoms.end()) {
      atoms.push_back(&node);
    } else if ((*first)->terms.size() != node.terms.size()) {
      throw Error(ErrorCode::Query,
                  concat(in_quotes(node.table), " has ", counted(node.terms.size(), "term"), " here, but ",
                         (*first)->terms.size(), " elsewhere"),
                  {}, node.position);
    }
  });
  return atoms;
}

Names constants_of(const Node& formula) {
  Names elements;
  visit_nodes(formula, [&](const Node& node) {
    for (const Operand& term : node.terms) {
      if (!term.is_variable()) include(elements, {term.element()});
    }
  });
  return elements;
}

void include(Names& names, const Names& more) {
  for (const std::string& name : more) {
    if (!has(names, name)) names.push_back(name);
  }
}

Names without(Names names, const Names& unwanted) {
  std::erase_if(names, [&](const std::string& name) { return has(unwanted, name); });
  return names;
}

Names shared(Names names, const Names& others) {
  std::erase_if(names, [&](const std::string& name) { return !has(others, name); });
  return names;
}

bool covers(const Names& names, const Names& others) {
  return std::ranges::all_of(others, [&](const std::string& name) { return has(names, name); });
}

}  // namespace surebound::logic
