#include "syntax/rule.h"

#include <map>
#include <set>

#include "base/limits.h"
#include "base/text.h"
#include "syntax/lexer.h"

namespace surebound {
namespace {

std::string read_rule_name(Lexer& lexer, std::string_view what) {
  if (lexer.peek().kind != Token::Kind::Name && lexer.peek().kind != Token::Kind::Quoted) lexer.fail(what);
  return lexer.take().text;
}

Term read_rule_term(Lexer& lexer) {
  const Token token = lexer.peek();
  if (token.kind == Token::Kind::Number || token.kind == Token::Kind::Text)
    return {"", constant_of(lexer.take()), token.position};
  if (lexer.accept("_")) return {"_", {}, token.position};
  return {read_rule_name(lexer, "a variable, a number or 'text'"), {}, token.position};
}

/// Reads terms up to `;` or `)`.
void read_rule_terms(Lexer& lexer, std::vector<Term>& terms) {
  if (lexer.peek().kind == Token::Kind::Symbol && (lexer.peek().text == ")" || lexer.peek().text == ";")) return;
  do {
    terms.push_back(read_rule_term(lexer));
  } while (lexer.accept(","));
}

RuleAtom read_rule_atom(Lexer& lexer) {
  RuleAtom atom{.position = lexer.peek().position};
  atom.table = read_rule_name(lexer, "a table's name");
  lexer.expect("(");
  read_rule_terms(lexer, atom.terms);
  atom.key_length = atom.terms.size();
  if (atom.terms.empty()) lexer.fail("a key of one term or more");
  if (lexer.accept(";")) read_rule_terms(lexer, atom.terms);
  lexer.expect(")");
  return atom;
}

/// Names the `_`s, and checks that the body binds the head.
void settle_variables(Rule& rule) {
  std::set<std::string> names;
  for (const RuleAtom& atom : rule.body) {
    for (const Term& term : atom.terms) names.insert(term.variable);
  }
  for (const Term& term : rule.head) {
    if (term.variable == "_" || (!term.variable.empty() && !names.contains(term.variable))) {
      throw Error(ErrorCode::Query, concat("the head's variable ", in_quotes(term.variable), " is not in the body"), {},
                  term.position);
    }
  }
  int count = 0;
  for (RuleAtom& atom : rule.body) {
    for (Term& term : atom.terms) {
      if (term.variable != "_") continue;
      while (names.contains(term.variable)) term.variable = concat("_", ++count);
    }
  }
}

Rule read_rule(Lexer& lexer) {
  Rule rule{.name = read_rule_name(lexer, "a rule such as q(x) :- R(x; y)")};
  lexer.expect("(");
  read_rule_terms(lexer, rule.head);
  lexer.expect(")");
  if (!lexer.accept("←")) lexer.expect(":-");
  do {
    rule.body.push_back(read_rule_atom(lexer));
  } while (lexer.accept(",") || lexer.accept("∧"));
  settle_variables(rule);
  return rule;
}

void check_table_shapes(const std::vector<Rule>& rules) {
  std::map<std::string, const RuleAtom*> first;
  std::size_t count = 0;
  for (const Rule& rule : rules) {
    for (const RuleAtom& atom : rule.body) {
      if (++count > limits::kTables)
        throw Error(ErrorCode::Limit, concat("the query has more than ", limits::kTables, " tables"), {},
                    atom.position);
      const RuleAtom& other = *first.emplace(lower(atom.table), &atom).first->second;
      if (other.key_length != atom.key_length || other.terms.size() != atom.terms.size()) {
        throw Error(ErrorCode::Query,
                    concat(in_quotes(atom.table), " has another key or number of terms here than before"),
                    "a table has one key", atom.position);
      }
    }
  }
}

}  // namespace

std::vector<Rule> parse_rules(std::string_view text) {
  Lexer lexer(text);
  std::vector<Rule> rules;
  do {
    const std::size_t position = lexer.peek().position;
    rules.push_back(read_rule(lexer));
    if (!same_name(rules.back().name, rules[0].name) || rules.back().head.size() != rules[0].head.size()) {
      throw Error(ErrorCode::Query, "the rules of a union need the same head",
                  "give each the same name and number of terms", position);
    }
  } while (lexer.accept(".") && lexer.peek().kind != Token::Kind::End);
  if (lexer.peek().kind != Token::Kind::End) lexer.fail("\",\" or \".\"");
  check_table_shapes(rules);
  return rules;
}

}  // namespace surebound
