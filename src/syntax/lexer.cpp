#include "syntax/lexer.h"

#include <algorithm>

#include "base/decimal.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/utf8.h"
#include "syntax/build.h"
#include "syntax/characters.h"

namespace surebound {
namespace {

/// The length of the logical sign (U+00AC, U+00D7, or U+2190 to U+22FF) that starts the text, or 0.
std::size_t sign_length(std::string_view text) {
  if (text.starts_with("¬") || text.starts_with("×")) return 2;
  return text.substr(0, 3) >= "←" && text.substr(0, 3) <= "⋿" ? 3 : 0;
}

bool starts_name(std::string_view text) {
  const char c = text[0];
  if (static_cast<unsigned char>(c) >= 0x80U) return sign_length(text) == 0;
  return c == '_' || is_ascii_letter(c);
}

std::size_t number_length(std::string_view text) {
  const auto digit_at = [&](std::size_t i) { return i < text.size() && is_ascii_digit(text[i]); };
  std::size_t end = text[0] == '-' ? 1 : 0;
  if (!digit_at(end)) return 0;
  while (digit_at(end)) ++end;
  if (digit_at(end + 1) && text[end] == '.') {
    for (++end; digit_at(end);) ++end;
  }
  return end;
}

/// Reads from the opening quote at `at` to past the closing one. A doubled quote stands for one.
std::string read_quoted(std::string_view source, std::size_t& at) {
  const std::size_t start = at;
  const char quote = source[at++];
  for (std::string text; at < source.size(); ++at) {
    if (source[at] == quote && (++at == source.size() || source[at] != quote)) return text;
    text += source[at];
  }
  throw Error(ErrorCode::Query, "this quote is never closed", {}, start);
}

}  // namespace

void check_query_text(std::string_view text) {
  if (text.size() > limits::kQueryBytes) {
    throw Error(
        ErrorCode::Limit,
        concat("the query has ", counted(text.size(), "byte"), "; the limit is ", counted(limits::kQueryBytes, "byte")),
        "put long lists of values in a table, and join it");
  }
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = text[at] == '\0' ? 0 : character_length(text.substr(at));
    if (length == 0) throw Error(ErrorCode::Query, "the query is not UTF-8 text", "save it as UTF-8", at);
    at += length;
  }
}

Lexer::Lexer(std::string_view source) {
  using enum Token::Kind;
  check_query_text(source);
  for (std::size_t at = 0; at < source.size();) {
    const std::size_t start = at;
    const std::string_view rest = source.substr(at);
    const auto add = [&](Token::Kind kind, std::size_t length) {
      tokens_.push_back({kind, std::string(rest.substr(0, length)), start});
      at += length;
    };
    if (std::string_view(" \t\r\n").find(rest[0]) != std::string_view::npos) {
      ++at;
    } else if (rest[0] == '%' || rest.starts_with("--")) {
      at = std::min(source.find('\n', at), source.size());
    } else if (rest[0] == '\'' || rest[0] == '"') {
      tokens_.push_back({rest[0] == '"' ? Quoted : Text, read_quoted(source, at), start});
      if (tokens_.back().kind == Quoted && tokens_.back().text.empty())
        throw Error(ErrorCode::Query, "a name cannot be empty", {}, start);
    } else if (number_length(rest) > 0) {
      add(Number, number_length(rest));
    } else if (starts_name(rest)) {
      std::size_t end = 1;
      while (end < rest.size() && (is_ascii_digit(rest[end]) || starts_name(rest.substr(end)))) ++end;
      add(Name, end);
    } else {
      add(Symbol, rest.starts_with(":-") ? 2 : std::max<std::size_t>(1, sign_length(rest)));
    }
  }
  tokens_.push_back({End, "", source.size()});
}

const Token& Lexer::peek(std::size_t ahead) const { return tokens_[std::min(next_ + ahead, tokens_.size() - 1)]; }

Token Lexer::take() {
  Token token = peek();
  ++next_;
  return token;
}

bool Lexer::accept(std::string_view text) {
  const Token& token = peek();
  if ((token.kind != Token::Kind::Symbol && token.kind != Token::Kind::Name) || !same_name(token.text, text))
    return false;
  ++next_;
  return true;
}

void Lexer::expect(std::string_view text) {
  if (!accept(text)) fail(in_quotes(text));
}

void Lexer::fail(std::string_view what) const {
  const Token& token = peek();
  throw Error(
      ErrorCode::Query,
      concat("expected ", what, ", but found ", token.kind == Token::Kind::End ? "the end" : in_quotes(token.text)), {},
      token.position);
}

Expr constant_of(const Token& token) {
  Expr constant = sql::text(token.text);
  constant.position = token.position;
  if (token.kind == Token::Kind::Text) return constant;
  const auto number = Decimal::parse(token.text);
  const int digits =
      number ? std::max(number->scale + 1, static_cast<int>(decimal_text(magnitude(number->units)).size())) : 0;
  if (!number || digits > kMaxDecimalDigits) {
    throw Error(ErrorCode::Query, "this number has more than 38 digits", "write it as 'text'", token.position);
  }
  constant.type = number->scale > 0 ? Type::decimal(digits, number->scale)
                  : digits > 18     ? Type::hugeint()
                  : digits > 9      ? Type::bigint()
                                    : Type::integer();
  return constant;
}

}  // namespace surebound
