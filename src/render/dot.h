#pragma once

#include "base/text.h"

namespace surebound::render {

/// Graphviz reads backslashes and HTML entities in a quoted label.
inline std::string dot_label(const std::string& text) {
  return replace_all(replace_all(replace_all(printable(text), "\\", "\\\\"), "\"", "\\\""), "&", "&amp;");
}

}  // namespace surebound::render
