#include "render/cells.h"

#include <algorithm>

#include "base/text.h"

namespace surebound::render {
namespace {

bool is_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \n");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

// Other separators are quoted too, so that no reader's guess splits the cell.
bool needs_quotes(std::string_view text) {
  const auto special = [](char c) {
    return c == '"' || c == ',' || c == '\n' || c == '\r' || c == ';' || c == '\t' || c == '|';
  };
  return text.empty() || text.front() == ' ' || std::ranges::any_of(text, special);
}

}  // namespace

void append_csv(std::string& out, const Value& value, bool raw) {
  if (value.kind != Value::Kind::Text) {
    out += value.text;
    return;
  }
  const std::string_view guard = !raw && is_formula(value.text) ? "'" : "";
  if (needs_quotes(value.text)) {
    out += concat('"', guard, replace_all(value.text, "\"", "\"\""), '"');
  } else {
    out.append(guard).append(value.text);
  }
}

void append_json_text(std::string& out, std::string_view text) {
  constexpr std::string_view kHex = "0123456789abcdef";
  out += '"';
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\' || c == '\n') {
      out.append(1, '\\').append(1, c == '\n' ? 'n' : c);
    } else if (byte < 0x20) {
      out += concat("\\u00", kHex[byte >> 4U], kHex[byte & 0xFU]);
    } else {
      out += c;
    }
  }
  out += '"';
}

std::string json_text(std::string_view text) {
  std::string json;
  append_json_text(json, text);
  return json;
}

void append_json(std::string& out, const Value& value) {
  const bool finite = value.kind == Value::Kind::Number && value.text.back() <= '9';
  if (value.is_null()) {
    out += "null";
  } else if (finite || value.kind == Value::Kind::Boolean) {
    out += value.text;
  } else {
    append_json_text(out, value.text);
  }
}

}  // namespace surebound::render
