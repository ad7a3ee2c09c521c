// Text in any encoding in, UTF-8 out.
#pragma once

#include "load/records.h"

namespace surebound::load {

/// Leaves `file.path` valid UTF-8 without NUL bytes, and `file.start` past any byte-order mark. An empty `encoding`
/// is detected.
void decode(TextFile& file, const std::string& encoding, Workspace& workspace);

bool is_utf8(std::string_view text);

}  // namespace surebound::load
