#pragma once

#include "base/text.h"
#include "load/load.h"
#include "support/command.h"
#include "support/engine.h"

namespace surebound {

class Load : public testing::Test {
 protected:
  std::string path(const std::string& name) const { return (folder_.path() / name).string(); }

  /// The table as `name TYPE, …` and a line for each row; or the error, with its hint.
  std::string load(const std::string& name, const ReadOptions& options = {}) {
    request_.path = path(name);
    request_.options = options;
    engine().run("DROP TABLE IF EXISTS t");
    try {
      loaded_ = load_files(engine(), request_, "t");
    } catch (const Error& error) {
      EXPECT_EQ(engine().run("SELECT count(*) FROM duckdb_tables()").integer(), 0);
      return replace_all(error.describe(), folder_.path().string() + "/", "");
    }
    std::vector<std::string> fields;
    for (const Field& field : engine().describe("FROM t")) fields.push_back(field.name + " " + field.type.name);
    std::string text = join(fields, ", ");
    for (const Row& row : engine().run("SELECT COLUMNS(*)::VARCHAR FROM t").rows()) {
      for (const Value& cell : row) text += (&cell == row.data() ? "\n" : "|") + (cell.is_null() ? "∅" : cell.text);
    }
    if (loaded_.is_view) engine().run("DROP VIEW t");
    return text;
  }

  std::string read(std::string_view content, const ReadOptions& options = {}, const std::string& name = "t.csv") {
    write_file(path(name), content);
    return load(name, options);
  }

  /// The type and values of a column `v` with these cells, in a file with this separator.
  std::string column(const std::vector<std::string>& cells, char separator = ',', const ReadOptions& options = {}) {
    std::string content = concat("k", separator, "v\n");
    for (const std::string& cell : cells) content += concat("k", separator, "\"", cell, "\"\n");
    return replace_all(replace_all(read(content, options), "k VARCHAR, v ", ""), "\nk|", " ");
  }

  std::string notes() const { return join(loaded_.notes, "\n"); }

  /// It is destroyed only at exit, where the sanitizers watch that this is safe.
  static duck::Connection& engine() {
    static const auto connection = test::new_engine(2);
    return *connection;
  }

  static std::string numbered_rows(int count, const std::string& rest) {
    std::string rows;
    for (int i = 1; i <= count; ++i) rows += concat(i, rest);
    return rows;
  }

  ScratchFolder folder_;
  LoadRequest request_{.table = "t", .identity_columns = {"ID"}};
  Loaded loaded_;
};

}  // namespace surebound
