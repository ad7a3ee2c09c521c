#pragma once

#include <string>
#include <vector>

namespace surebound {

/// One cell. Numbers are kept as text, so that decimals and 128-bit integers lose no digit.
struct Value {
  enum class Kind { Null, Boolean, Number, Text };

  Kind kind = Kind::Null;
  /// `true` or `false`; a number's digits, `Infinity`, `-Infinity` or `NaN`; or text, with dates in ISO form.
  std::string text;

  bool is_null() const { return kind == Kind::Null; }
  bool is_true() const { return kind == Kind::Boolean && text == "true"; }
  friend bool operator==(const Value&, const Value&) = default;
};

using Row = std::vector<Value>;

}  // namespace surebound
