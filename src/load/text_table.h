#pragma once

#include "load/load.h"
#include "load/options.h"
#include "load/records.h"

namespace surebound::load {

/// Reads the files twice: to check the rows and choose the types, and then to store the values.
Loaded load_text(duck::Connection& connection, std::vector<TextFile> texts, const LoadRequest& request,
                 const Options& options, Workspace& workspace, const std::string& relation);

}  // namespace surebound::load
