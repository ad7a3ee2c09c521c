// The lexer and the printer of formulas must agree on these, whatever the locale.
#pragma once

namespace surebound {

inline bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_ascii_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace surebound
