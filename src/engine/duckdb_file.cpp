// A DuckDB file, attached to the embedded engine for reading.
#include "base/lists.h"
#include "base/text.h"
#include "engine/file_state.h"
#include "engine/server.h"

namespace surebound {
namespace {

class DuckDbFile final : public Server {
 public:
  DuckDbFile(const std::string& path, duck::Connection& connection)
      : connection_(connection), path_(path), state_(file_state(path)), catalog_(catalog_of_file(path)) {
    connection_.run(concat("ATTACH ", quote_text(std::filesystem::absolute(path).string()), " AS ",
                           quote_name(catalog_), " (READ_ONLY, TYPE duckdb)"));
  }

  Dialect dialect() const override { return Dialect::DuckDb; }
  /// Its lock keeps other processes from writing, but not from putting another file in its place.
  void begin() override {
    if (file_state(path_) == state_) return;
    throw Error(ErrorCode::Input, concat(in_quotes(path_), " has changed since it was opened"), "open it again");
  }
  void end() noexcept override {}

  std::vector<ListedTable> tables() override {
    const std::string here = concat(" WHERE database_name = ", quote_text(catalog_), " AND NOT internal");
    std::vector<ListedTable> listed;
    for (const Row& row :
         connection_
             .run(concat("SELECT schema_name, table_name, has_primary_key FROM duckdb_tables()", here,
                         " UNION ALL SELECT schema_name, view_name, false FROM duckdb_views()", here, " ORDER BY ALL"))
             .rows()) {
      listed.push_back({row[0].text == "main" ? TablePath{row[1].text} : TablePath{row[0].text, row[1].text},
                        row[0].text, row[2].is_true()});
    }
    return listed;
  }

  std::optional<ServerTable> find(const TablePath& path) override {
    for (const ListedTable& listed : tables()) {
      const bool in_schema = path.size() <= 2 && same_name(listed.schema, path.size() == 2 ? path[0] : "main");
      if (in_schema && same_name(listed.path.back(), path.back())) return describe(listed);
    }
    return std::nullopt;
  }

  void fetch(const std::string& sql, const std::vector<Field>&, duck::Appender& target) override {
    connection_.run(concat("USE ", quote_name(catalog_), ".main"));
    duck::Result result = connection_.run(sql);
    connection_.run("USE memory");
    while (const std::optional<duck::Chunk> chunk = result.next()) target.add_chunk(chunk->raw());
  }

 private:
  ServerTable describe(const ListedTable& listed) {
    const std::string& name = listed.path.back();
    ServerTable table{.path = listed.path, .catalog = catalog_, .schema = listed.schema};
    const std::string all = "SELECT * FROM " + quote_path({catalog_, listed.schema, name}, Dialect::DuckDb);
    // Only a table's definition shows the collations of its columns.
    connection_.run(concat("CREATE OR REPLACE TEMP TABLE __sb_probe AS ", all, " LIMIT 0"));
    const bool collated =
        connection_.run("SELECT count(*) FROM duckdb_tables() WHERE temporary AND contains(sql, ' COLLATE ')")
            .integer() > 0;
    if (collated)
      connection_.control().note(
          concat(in_quotes(name), " has a collation, which is not used: text is compared by its bytes"));
    for (const Field& field : connection_.describe(all)) {
      table.columns.push_back({field, collated && field.type.kind == Type::Kind::Text ? "decode(encode($0))" : ""});
    }
    const std::string here =
        concat(" WHERE database_name = ", quote_text(catalog_), " AND schema_name = ", quote_text(listed.schema),
               " AND table_name = ", quote_text(name));
    for (const Row& row : connection_
                              .run(concat("SELECT unnest(constraint_column_names) FROM duckdb_constraints()", here,
                                          " AND constraint_type = 'PRIMARY KEY'"))
                              .rows()) {
      table.primary_key.push_back(row[0].text);
    }
    table.is_view = connection_.run("SELECT count(*) FROM duckdb_tables()" + here).integer() == 0;
    return table;
  }

  duck::Connection& connection_;
  std::string path_;
  std::string state_;
  std::string catalog_;
};

}  // namespace

std::string catalog_of_file(const std::string& path) {
  const std::string file = std::filesystem::path(path).filename().string();
  const std::size_t start = std::min(file.find_first_not_of('.'), file.size());
  const std::string name = file.substr(start, file.find('.', start) - start);
  return has(std::vector<std::string>{"", "main", "memory", "system", "temp"}, lower(name)) ? name + "_db" : name;
}

std::unique_ptr<Server> open_duckdb(const std::string& path, duck::Connection& connection) {
  return std::make_unique<DuckDbFile>(path, connection);
}

}  // namespace surebound
