// The files of one table may order their columns as they like, but must have the same ones.
#pragma once

#include <string>
#include <vector>

namespace surebound::load {

/// The position in `names` of each of `wanted`, whatever its case. Throws, naming both files, if the two differ.
std::vector<std::size_t> match_columns(const std::vector<std::string>& wanted, const std::string& wanted_file,
                                       const std::vector<std::string>& names, const std::string& file);

}  // namespace surebound::load
