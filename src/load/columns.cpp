#include "load/columns.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound::load {

bool has_name(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::any_of(names, [&](const std::string& other) { return same_name(name, other); });
}

std::vector<std::size_t> match_columns(const std::vector<std::string>& wanted, const std::string& wanted_file,
                                       const std::vector<std::string>& names, const std::string& file) {
  const auto mismatch = [](const std::string& column, const std::string& has, const std::string& lacks) {
    return Error(ErrorCode::Input,
                 concat(in_quotes(has), " has a column ", in_quotes(column), ", which ", in_quotes(lacks), " lacks"),
                 "the files of one table need the same columns, in any order");
  };
  std::map<std::string, std::size_t> unmatched;
  for (std::size_t i = 0; i < names.size(); ++i) unmatched[lower(names[i])] = i;
  std::vector<std::size_t> positions;
  for (const std::string& name : wanted) {
    const auto found = unmatched.extract(lower(name));
    if (!found) throw mismatch(name, wanted_file, file);
    positions.push_back(found.mapped());
  }
  if (!unmatched.empty()) throw mismatch(names[unmatched.begin()->second], file, wanted_file);
  return positions;
}

}  // namespace surebound::load
