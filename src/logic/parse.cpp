// Recursive descent. From loosest to tightest: `|`, `&`, `not`; a quantifier reaches as far right as it can.
#include <set>
#include <utility>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "logic/formula.h"
#include "syntax/lexer.h"

namespace surebound::logic {
namespace {

class FormulaParser {
 public:
  explicit FormulaParser(std::string_view text) : lexer_(text) {
    std::size_t count = 0;
    for (; lexer_.peek(count).kind != Token::Kind::End; ++count) {
      if (is_name(count)) names_.insert(lexer_.peek(count).text);
    }
    if (count > limits::kFormulaTokens) {
      throw Error(ErrorCode::Limit, concat("the formula has ", counted(count, "token"), "; the limit is ",
                                           counted(limits::kFormulaTokens, "token")));
    }
  }

  Node whole() {
    Node formula = disjunction();
    if (lexer_.peek().kind != Token::Kind::End) lexer_.fail(R"("&", "|" or the end)");
    tables_of(formula);
    return formula;
  }

 private:
  bool accept_any(std::initializer_list<std::string_view> spellings) {
    return has_any(spellings, [&](std::string_view spelling) { return lexer_.accept(spelling); });
  }
  bool is_name(std::size_t ahead) const {
    return lexer_.peek(ahead).kind == Token::Kind::Name || lexer_.peek(ahead).kind == Token::Kind::Quoted;
  }
  bool is_symbol(std::size_t ahead, std::initializer_list<std::string_view> spellings) const {
    return lexer_.peek(ahead).kind == Token::Kind::Symbol && has(spellings, lexer_.peek(ahead).text);
  }

  Node disjunction() {
    std::vector<Node> parts;
    do {
      parts.push_back(conjunction());
    } while (accept_any({"|", "∨", "+", "⊕"}));
    return connect(Node::Kind::Or, std::move(parts));
  }

  Node conjunction() {
    std::vector<Node> parts;
    do {
      parts.push_back(nested());
    } while (accept_any({"&", "∧", "×", "⊗"}));
    return connect(Node::Kind::And, std::move(parts));
  }

  Node nested() {
    const std::size_t position = lexer_.peek().position;
    if (++depth_ > limits::kFormulaNesting) {
      throw Error(ErrorCode::Limit, concat("the formula is nested more than ", limits::kFormulaNesting, " levels deep"),
                  {}, position);
    }
    Node formula = unary();
    if (!formula.position) formula.position = position;
    --depth_;
    return formula;
  }

  Node unary() {
    if (accept_any({"not", "¬"})) return negation(nested());
    if (accept_any({"exists", "∃"})) return quantifier(Node::Kind::Exists);
    if (accept_any({"forall", "∀"})) return quantifier(Node::Kind::Forall);
    if (accept_any({"min", "∇"})) return quantifier(Node::Kind::Min);
    if (lexer_.accept("true")) return {Node::Kind::And};
    if (lexer_.accept("false")) return {Node::Kind::Or};
    if (lexer_.accept("(")) return closed_by(")");
    // The paper's Supp(f), unless it is a table of that name.
    if (is_symbol(1, {"("}) && !is_symbol(3, {",", ";", ")"}) && lexer_.accept("Supp"))
      return negation(negation(nested()));
    return is_name(0) && is_symbol(1, {"("}) ? relation() : comparison();
  }

  Node closed_by(std::string_view bracket) {
    Node formula = disjunction();
    lexer_.expect(bracket);
    return formula;
  }

  Node quantifier(Node::Kind kind) {
    std::optional<Node> guard;
    if (kind == Node::Kind::Min && lexer_.accept("[")) {
      guard = closed_by("]");
    } else if (kind == Node::Kind::Min && lexer_.accept("_")) {
      lexer_.expect("{");
      guard = closed_by("}");
    }
    Names variables;
    do {
      if (!is_name(0) || is_wildcard()) lexer_.fail("a variable");
      const Token name = lexer_.take();
      if (has(variables, name.text)) {
        throw Error(ErrorCode::Query, concat("this quantifier binds ", in_quotes(name.text), " twice"), {},
                    name.position);
      }
      variables.push_back(name.text);
    } while (lexer_.accept(","));
    lexer_.accept(".");
    Node body = disjunction();
    return guard ? guarded_min(std::move(*guard), std::move(variables), std::move(body))
                 : quantify(kind, std::move(variables), std::move(body));
  }

  bool is_wildcard() const { return lexer_.peek().kind == Token::Kind::Name && lexer_.peek().text == "_"; }

  Operand operand(std::string_view what) {
    const Token::Kind kind = lexer_.peek().kind;
    if (kind == Token::Kind::Symbol || kind == Token::Kind::End || is_wildcard()) lexer_.fail(what);
    if (kind == Token::Kind::Number) constant_of(lexer_.peek());
    using enum Operand::Kind;
    return {kind == Token::Kind::Number ? Number : kind == Token::Kind::Text ? Text : Variable, lexer_.take().text};
  }

  /// Each `_` is a variable that is summed over right here.
  Node relation() {
    const Token name = lexer_.take();
    lexer_.expect("(");
    Node formula = atom(name.text, {});
    formula.position = name.position;
    Names wildcards;
    do {
      if (!lexer_.accept("_")) {
        formula.terms.push_back(operand("a variable, a number or 'text'"));
        continue;
      }
      std::string fresh = "_";
      while (names_.contains(fresh)) fresh = concat("_", ++wildcards_);
      wildcards.push_back(fresh);
      formula.terms.push_back({Operand::Kind::Variable, fresh});
    } while (accept_any({",", ";"}));
    lexer_.expect(")");
    return quantify(Node::Kind::Exists, std::move(wildcards), std::move(formula));
  }

  Node comparison() {
    Operand left = operand("a formula");
    const bool differs = lexer_.accept("≠");
    const bool negated = differs || lexer_.accept("!");
    if (!differs && !lexer_.accept("=")) lexer_.fail(negated ? R"("=")" : R"("(" or "=")");
    Node formula = equality(std::move(left), operand("a variable, a number or 'text'"));
    return negated ? negation(std::move(formula)) : formula;
  }

  Lexer lexer_;
  std::set<std::string> names_;
  std::size_t depth_ = 0;
  int wildcards_ = 0;
};

}  // namespace

Node parse_formula(std::string_view text) { return FormulaParser(text).whole(); }

}  // namespace surebound::logic
