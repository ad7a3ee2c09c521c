// For programs that word messages of their own as the library does.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace surebound {

/// "1 row", "2,500 rows".
std::string counted(long long count, std::string_view noun);
/// The text with control characters spelled out, so that data cannot steer a terminal.
std::string printable(std::string_view text);
/// A user's name or value for a message: in quotes, printable, and cut if long.
std::string in_quotes(std::string_view text);
/// The terminal columns that UTF-8 text takes.
std::size_t display_width(std::string_view text);
/// A hint that names the candidates nearest to `name`, or lists them if none is near.
std::string near_names(std::string_view name, const std::vector<std::string>& candidates);

}  // namespace surebound
