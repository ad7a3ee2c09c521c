// Columns are found by name, whatever its case, so the files of one table may order them as they like.
#pragma once

#include <string>
#include <vector>

namespace surebound::load {

bool has_name(const std::vector<std::string>& names, const std::string& name);

/// The position in `names` of each of `wanted`, whatever its case. Throws, naming both files, if the two differ.
std::vector<std::size_t> match_columns(const std::vector<std::string>& wanted, const std::string& wanted_file,
                                       const std::vector<std::string>& names, const std::string& file);

}  // namespace surebound::load
