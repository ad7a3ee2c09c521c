#include "logic/translate.h"

#include <utility>

#include "base/limits.h"
#include "base/text.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

Node within_limit(Node formula) {
  if (size_of(formula) > limits::kFormulaTokens) {
    throw Error(ErrorCode::Limit,
                concat("the translated formula has more than ", counted(limits::kFormulaTokens, "token")));
  }
  return formula;
}

Node normal_form(const Node& formula, bool negated) {
  using enum Node::Kind;
  switch (formula.kind) {
    case Atom:
    case Equal: return negated ? negation(formula) : formula;
    case Not: return normal_form(formula.body(), !negated);
    case And:
    case Or: {
      std::vector<Node> parts;
      for (const Node& part : formula.parts) parts.push_back(normal_form(part, negated));
      return connect((formula.kind == And) != negated ? And : Or, std::move(parts));
    }
    default: break;
  }
  if (!formula.is_guarded()) {
    return quantify((formula.kind == Exists) != negated ? Exists : Forall, formula.variables,
                    normal_form(formula.body(), negated));
  }
  const Node some = quantify(Exists, formula.variables, formula.guard());
  const Node all = quantify(Forall, formula.variables, connect(Or, {negation(formula.guard()), formula.body()}));
  return within_limit(normal_form(connect(And, {some, all}), negated));
}

}  // namespace

// A binding outside the guard is given the sum over all bindings, which is never the least.
Node expand_guards(const Node& formula) {
  using enum Node::Kind;
  Node plain = formula;
  for (Node& part : plain.parts) part = expand_guards(part);
  if (!plain.is_guarded()) return within_limit(std::move(plain));
  const Node some = negation(negation(quantify(Exists, plain.variables, plain.guard())));
  const Node outside = connect(And, {negation(plain.guard()), quantify(Exists, plain.variables, plain.body()), some});
  const Node inside = connect(And, {plain.body(), some});
  return within_limit(quantify(Min, plain.variables, connect(Or, {outside, inside})));
}

Node to_first_order(const Node& formula) { return normal_form(formula, false); }

Node from_first_order(const Node& formula) {
  Node translated{formula.kind == Node::Kind::Forall ? Node::Kind::Min : formula.kind, formula.table, formula.terms,
                  formula.variables};
  for (const Node& part : formula.parts) translated.parts.push_back(from_first_order(part));
  return translated;
}

}  // namespace surebound::logic
