// Paths that name several files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace surebound {

bool is_glob(std::string_view path);
/// A glob that matches just this path.
std::string literal_glob(std::string_view path);

/// The files that a path or glob names, sorted. Throws if there are none.
std::vector<std::string> files_of(const std::string& path);

}  // namespace surebound
