// The keys that a dbt project states, from the manifest.json that `dbt parse` writes.
#pragma once

#include <string>
#include <vector>

namespace surebound {

/// A model, seed, snapshot or source.
struct DbtTable {
  std::string schema;
  /// As the warehouse knows it.
  std::string name;
  /// As the project knows it.
  std::string model;
  /// Empty if none of its tests states one.
  std::vector<std::string> key;
  /// On the tests that were passed over.
  std::vector<std::string> notes;
};

/// `path` is a manifest, or a folder that has one in itself or in target/.
std::vector<DbtTable> read_dbt(const std::string& path);

/// The entry for a table, or null. An empty `schema`, as of a file, matches any.
const DbtTable* find_dbt_table(const std::vector<DbtTable>& tables, const std::string& schema, const std::string& name);

}  // namespace surebound
