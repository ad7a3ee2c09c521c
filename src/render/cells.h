// Cells as CSV and JSON spell them.
#pragma once

#include <string>
#include <string_view>

#include "surebound/value.h"

namespace surebound::render {

/// NULL is the empty cell, and the empty text is `""`. Unless `raw`, a text that a spreadsheet would run gets a `'`.
void append_csv(std::string& out, const Value& value, bool raw);

void append_json_text(std::string& out, std::string_view text);
std::string json_text(std::string_view text);
inline std::string json_flag(bool flag) { return flag ? "true" : "false"; }
/// Numbers keep all their digits; those that JSON lacks become strings.
void append_json(std::string& out, const Value& value);

}  // namespace surebound::render
