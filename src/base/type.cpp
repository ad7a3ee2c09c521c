#include "base/type.h"

#include <map>

#include "base/text.h"

namespace surebound {

Type Type::named(const std::string& name) {
  static const std::map<std::string, Kind> kinds = {
      {"BOOLEAN", Kind::Boolean},  {"TINYINT", Kind::Integer},     {"SMALLINT", Kind::Integer},
      {"INTEGER", Kind::Integer},  {"BIGINT", Kind::Integer},      {"HUGEINT", Kind::Integer},
      {"UTINYINT", Kind::Integer}, {"USMALLINT", Kind::Integer},   {"UINTEGER", Kind::Integer},
      {"UBIGINT", Kind::Integer},  {"FLOAT", Kind::Float},         {"DOUBLE", Kind::Float},
      {"VARCHAR", Kind::Text},     {"TIMESTAMP", Kind::Timestamp}, {"DATE", Kind::Date}};
  if (const auto found = kinds.find(name); found != kinds.end()) return {found->second, name};
  if (name.starts_with("DECIMAL(") && name.ends_with(")")) {
    return {Kind::Decimal, name, std::stoi(name.substr(name.find(',') + 1))};
  }
  return {Kind::Other, name};
}

Type Type::decimal(int width, int scale) { return {Kind::Decimal, concat("DECIMAL(", width, ",", scale, ")"), scale}; }

Type Type::widened() const {
  switch (kind) {
    case Kind::Integer: return hugeint();
    case Kind::Decimal: return decimal(kMaxDecimalDigits, scale);
    case Kind::Float: return real();
    default: return *this;
  }
}

int find_field(const std::vector<Field>& fields, const std::string& name) {
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (same_name(fields[i].name, name)) return static_cast<int>(i);
  }
  return -1;
}

std::vector<std::string> field_names(const std::vector<Field>& fields) {
  std::vector<std::string> names;
  for (const Field& field : fields) names.push_back(field.name);
  return names;
}

}  // namespace surebound
