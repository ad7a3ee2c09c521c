// The paper's notation: q(x) :- R(x; y), S(y; z).
#pragma once

#include <string_view>

#include "syntax/tree.h"

namespace surebound {

struct Term {
  /// Empty for a constant. Each `_` is given a name of its own, which starts with `_`.
  std::string variable;
  Expr constant;
  std::size_t position = 0;
};

struct RuleAtom {
  std::string table;
  std::vector<Term> terms;
  /// The number of terms before `;`, or all of them.
  std::size_t key_length = 0;
  std::size_t position = 0;
};

struct Rule {
  std::string name;
  std::vector<Term> head;
  std::vector<RuleAtom> body;
};

/// One rule, or the rules of a union. Checks all that needs no data: heads agree and are bound, and each table has one
/// shape.
std::vector<Rule> parse_rules(std::string_view text);

}  // namespace surebound
