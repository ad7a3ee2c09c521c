#include "surebound/settings.h"

#include "base/text.h"

namespace surebound {

TableSettings& Settings::table(const std::string& name) {
  for (TableSettings& table : tables) {
    if (same_name(table.name, name)) return table;
  }
  return tables.emplace_back(TableSettings{.name = name});
}

}  // namespace surebound
