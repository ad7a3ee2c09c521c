// JSON Lines, or one array of objects.
#pragma once

#include "load/records.h"

namespace surebound::load {

/// Rewrites the decoded file as records, with strings in quotes and numbers as they are spelled, and sets the header.
/// A missing member is NULL, and a nested value is its JSON text.
void convert_json(TextFile& file, Workspace& workspace);

}  // namespace surebound::load
