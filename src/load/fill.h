// The second pass over the files: turns cells into values of the chosen types, and appends them in order.
#pragma once

#include "load/typing.h"

namespace surebound::load {

void fill_table(duck::Connection& connection, const std::string& relation, const std::vector<ProfiledFile>& files,
                std::size_t threads);

}  // namespace surebound::load
