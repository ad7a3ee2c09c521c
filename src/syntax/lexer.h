// The tokens of rules and formulas.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "syntax/tree.h"

namespace surebound {

struct Token {
  /// A Quoted name is written "like this", and is never a keyword.
  enum class Kind { Name, Quoted, Number, Text, Symbol, End };

  Kind kind;
  /// Without quotes. A symbol is `:-`, one ASCII character, or one of the paper's logical signs.
  std::string text;
  std::size_t position;
};

class Lexer {
 public:
  /// Throws at text that is no token. `%` and `--` start a comment.
  explicit Lexer(std::string_view source);

  const Token& peek(std::size_t ahead = 0) const;
  Token take();
  /// Takes the next token if it is this symbol or keyword.
  bool accept(std::string_view text);
  void expect(std::string_view text);
  /// Throws "expected `what`" at the next token.
  [[noreturn]] void fail(std::string_view what) const;

 private:
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
};

/// The SQL constant for a Number or Text token.
Expr constant_of(const Token& token);

/// Throws if a query is too long, is not UTF-8, or holds a NUL.
void check_query_text(std::string_view text);

}  // namespace surebound
