#pragma once

#include "command.h"

namespace surebound::cli {

struct Parsed {
  /// Null where the call asks only for help or the version, which is then in `text`.
  const Command* command = nullptr;
  Arguments arguments;
  std::string text;
};

Parsed parse_arguments(int count, const char* const* words);

}  // namespace surebound::cli
