// Small string tools. Names are compared by `same_name` everywhere, which folds ASCII case as the engines do.
#pragma once

#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "surebound/message.h"

namespace surebound {

template <typename Part>
void append_to(std::string& text, const Part& part) {
  if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
    text += std::to_string(part);
  } else {
    text += part;
  }
}

/// Joins strings and integers: concat("line ", 7).
template <typename... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  (append_to(text, parts), ...);
  return text;
}

std::string lower(std::string_view text);
std::string upper(std::string_view text);
bool same_name(std::string_view a, std::string_view b);
std::string_view trim(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::vector<std::string> split(std::string_view text, char separator);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);

inline bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

}  // namespace surebound
