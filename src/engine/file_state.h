// Telling whether files have changed, without reading them.
#pragma once

#include <string>

namespace surebound {

/// A text that differs once any file of the path or glob is changed, replaced, added or removed.
std::string file_state(const std::string& path);

}  // namespace surebound
