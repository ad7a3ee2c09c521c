// What every parser owes its caller, whatever the text.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string_view>

#include "surebound/error.h"

namespace surebound::fuzz {

inline void require(bool holds, std::string_view promise, std::string_view detail = {}) {
  if (holds) return;
  std::cerr << "broken: " << promise << "\n" << detail << "\n";
  std::abort();
}

/// `read` may throw only our own error, which blames the input and points into it.
template <typename Read>
int check_reading(const std::uint8_t* data, std::size_t size, Read read) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    read(text);
  } catch (const Error& error) {
    const std::string described = error.describe(text);
    require(error.code() != ErrorCode::Engine, "bad input is not a failure of the engine", described);
    require(error.position().value_or(0) <= size, "an error's position is in the text", described);
  }
  return 0;
}

}  // namespace surebound::fuzz
