#pragma once

#include "load/load.h"

namespace surebound::load {

/// Parquet has its own types, so the relation is a view, and filters reach the scans.
Loaded load_parquet(duck::Connection& connection, const std::vector<std::string>& files, const std::string& relation);

}  // namespace surebound::load
