// The embedded DuckDB: one instance for each Database, and connections to it.
#pragma once

#include <memory>
#include <string>

#include "base/control.h"
#include "base/files.h"
#include "duck/result.h"

namespace surebound::duck {

/// An in-memory database that downloads nothing, and spills into a scratch folder of its own.
class Instance {
 public:
  Instance(std::shared_ptr<Control> control, int threads, const std::string& memory_limit);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  duckdb_database raw() const { return database_.get(); }
  Control& control() const { return *control_; }
  /// For files that must live as long as the instance.
  const std::filesystem::path& scratch() const { return scratch_.path(); }

 private:
  std::shared_ptr<Control> control_;
  ScratchFolder scratch_;
  Handle<duckdb_database, duckdb_close> database_;
};

/// Temporary tables belong to one connection, and go with it.
class Connection {
 public:
  explicit Connection(std::shared_ptr<Instance> instance);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  duckdb_connection raw() const { return connection_.get(); }
  const std::shared_ptr<Instance>& instance() const { return instance_; }
  Control& control() const { return instance_->control(); }

  Result run(const std::string& sql);
  /// As `run`, but rows are made as they are read. The next statement on this connection ends the result.
  Result stream(const std::string& sql);
  /// The columns that a SELECT would return.
  std::vector<Field> describe(const std::string& sql);

 private:
  using Statement = Handle<duckdb_prepared_statement, duckdb_destroy_prepare>;
  Statement prepare(const std::string& sql);

  std::shared_ptr<Instance> instance_;
  Handle<duckdb_connection, duckdb_disconnect> connection_;
};

/// Adds rows to a table, a cell at a time. Each cell is cast to its column's type.
class Appender {
 public:
  Appender(Connection& connection, const std::string& table);

  void add_null();
  void add_integer(Wide value);
  void add_text(std::string_view text);
  void end_row();
  /// The columns' types, and many rows at once in a chunk of just those types.
  std::vector<LogicalType> types();
  void add_chunk(duckdb_data_chunk chunk);
  /// Must be called: until then rows may be held back.
  void finish();

 private:
  void check(duckdb_state state);

  Handle<duckdb_appender, duckdb_appender_destroy> appender_;
};

}  // namespace surebound::duck
