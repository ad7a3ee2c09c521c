// Finds a text file's separator and header from its first rows.
#pragma once

#include "load/options.h"
#include "load/records.h"

namespace surebound::load {

/// Sets the punctuation and the header, and moves `file.start` to the first row of data.
void find_layout(TextFile& file, const Options& options, Workspace& workspace);

}  // namespace surebound::load
