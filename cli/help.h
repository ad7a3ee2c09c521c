#pragma once

#include "command.h"

namespace surebound::cli {

std::string general_help();
std::string command_help(const Command& command);

}  // namespace surebound::cli
