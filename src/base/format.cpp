#include "base/text.h"
#include "surebound/output.h"

namespace surebound {

Format format_named(std::string_view name) {
  const std::vector<std::string> names = {"table", "csv", "json", "parquet"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (same_name(name, names[i])) return static_cast<Format>(i);
  }
  throw Error(ErrorCode::Usage, concat("there is no format ", in_quotes(name)), near_names(name, names));
}

}  // namespace surebound
