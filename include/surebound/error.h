#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace surebound {

enum class ErrorCode {
  Usage,        ///< The call or its settings are wrong.
  Query,        ///< The query is malformed, or names something unknown.
  Unsupported,  ///< The query is valid SQL that has no sound answer here.
  Input,        ///< A file or a value in it is wrong.
  Limit,        ///< A stated limit was passed.
  Engine,       ///< An engine, a connection or the machine failed.
  Cancelled,    ///< Database::cancel was called.
};

/// Everything that the library throws.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message, std::string hint = {}, std::optional<std::size_t> position = {});

  ErrorCode code() const { return code_; }
  /// What to do about it; may be empty.
  const std::string& hint() const { return hint_; }
  /// The byte offset in the query, rule or formula at fault.
  std::optional<std::size_t> position() const { return position_; }

  /// The message, the line of `query` at fault with a caret under the position, and the hint.
  std::string describe(std::string_view query = {}) const;

 private:
  ErrorCode code_;
  std::string hint_;
  std::optional<std::size_t> position_;
};

}  // namespace surebound
