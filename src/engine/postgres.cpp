// PostgreSQL's catalog and types.
#include <algorithm>
#include <map>

#include "base/text.h"
#include "engine/postgres_client.h"
#include "engine/server.h"
#include "engine/text_rows.h"

namespace surebound {
namespace {

// Compiling a plan's many expressions takes JIT longer than it saves.
constexpr const char* kBeginSnapshot = R"(
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3; SET LOCAL standard_conforming_strings = on;
  SET LOCAL transform_null_equals = off; SET LOCAL jit = off; SET LOCAL idle_in_transaction_session_timeout = 0)";

constexpr const char* kRelations = R"(
  SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind = 'p' OR NOT c.relhassubclass,
    EXISTS (SELECT 1 FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p'), c.relkind IN ('v', 'm')
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND has_schema_privilege(n.oid, 'USAGE'))";

/// Name, type below any domains, type modifier, whether it has a collation of its own, place in the primary key.
constexpr const char* kAttributes = R"(
  WITH RECURSIVE typed AS (
    SELECT attnum, attname, atttypid AS type, atttypmod AS modifier, attcollation FROM pg_attribute
    WHERE attrelid = $table AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attnum, attname, typbasetype, greatest(modifier, typtypmod), attcollation
    FROM typed JOIN pg_type t ON t.oid = type WHERE typtype = 'd')
  SELECT attname, typname, modifier, attcollation NOT IN (0, 100),
    (SELECT array_position(conkey, attnum) FROM pg_constraint WHERE conrelid = $table AND contype = 'p')
  FROM typed JOIN pg_type t ON t.oid = type WHERE typtype <> 'd' ORDER BY attnum)";

void add_copied_cell(TextRows& rows, std::string_view cell) {
  if (cell == "\\N") return rows.add_null();
  if (cell.find('\\') == std::string_view::npos) return rows.add(cell);
  std::string text;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const std::size_t escape = cell[i] == '\\' ? std::string_view("bfnrtv").find(cell[++i]) : std::string_view::npos;
    text += escape == std::string_view::npos ? cell[i] : "\b\f\n\r\t\v"[escape];
  }
  rows.add(text);
}

class Postgres final : public Server {
 public:
  Postgres(std::string url, Control& control) : url_(std::move(url)), control_(control), client_(connect()) {}

  Dialect dialect() const override { return Dialect::Postgres; }

  void begin() override {
    try {
      client_->run(kBeginSnapshot);
    } catch (const Error&) {
      // The connection may have been dropped since the last call.
      if (client_->connected()) throw;
      client_ = connect();
      client_->run(kBeginSnapshot);
    }
  }

  void end() noexcept override { client_->roll_back(); }

  std::vector<ListedTable> tables() override {
    std::vector<ListedTable> listed;
    const std::string of_users =
        " AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND NOT c.relispartition"
        " AND has_table_privilege(c.oid, 'SELECT') ORDER BY 2, 3";
    for (const auto& row : client_->run(kRelations + of_users)) {
      listed.push_back({row[3] == "t" ? TablePath{row[2]} : TablePath{row[1], row[2]}, row[1], row[5] == "t"});
    }
    return listed;
  }

  std::optional<ServerTable> find(const TablePath& path) override {
    const auto named = [](const char* column, const std::string& name) {
      return concat(" AND lower(CAST(", column,
                    " AS text) COLLATE \"C\") = ", quote_text(lower(name), Dialect::Postgres));
    };
    if (path.size() > 3) return std::nullopt;
    std::string sql = kRelations + named("c.relname", path.back());
    sql += path.size() == 1 ? " AND pg_table_is_visible(c.oid)" : named("n.nspname", path[path.size() - 2]);
    if (path.size() == 3) sql += named("current_database()", path[0]);
    auto found = client_->run(sql);
    if (found.empty()) return std::nullopt;
    if (found.size() > 1) std::erase_if(found, [&](const auto& row) { return row[2] != path.back(); });
    if (found.size() != 1) {
      throw Error(ErrorCode::Query, concat("several tables are named ", in_quotes(join(path, ".")), " but for case"),
                  "spell the name as the database does");
    }
    const std::vector<std::string>& row = found[0];
    ServerTable table = describe(row[0], path.size() == 1 ? TablePath{row[2]} : TablePath{row[1], row[2]});
    table.schema = row[1];
    table.is_view = row[6] == "t";
    // A primary key does not reach into the tables that inherit from its own.
    table.key_enforced = row[4] == "t";
    return table;
  }

  void fetch(const std::string& sql, const std::vector<Field>& fields, duck::Appender& target) override {
    TextRows rows(target, fields.size());
    client_->copy(sql, [&](std::string_view line) {
      for (std::size_t start = 0; start <= line.size();) {
        const std::size_t end = std::min(line.find('\t', start), line.size());
        add_copied_cell(rows, line.substr(start, end - start));
        start = end + 1;
      }
    });
    rows.flush();
  }

 private:
  std::unique_ptr<PostgresClient> connect() const { return std::make_unique<PostgresClient>(url_, control_); }

  ServerTable describe(const std::string& oid, const TablePath& path) {
    static const std::map<std::string, std::string> kSameTypes = {
        {"bool", "BOOLEAN"}, {"int2", "SMALLINT"},       {"int4", "INTEGER"}, {"int8", "BIGINT"},
        {"float4", "FLOAT"}, {"float8", "DOUBLE"},       {"text", "VARCHAR"}, {"varchar", "VARCHAR"},
        {"date", "DATE"},    {"timestamp", "TIMESTAMP"}, {"time", "TIME"}};
    ServerTable table{.path = path};
    std::map<int, std::string> key;
    for (const auto& row : client_->run(replace_all(kAttributes, "$table", oid))) {
      const std::string& name = row[0];
      const std::string& type = row[1];
      if (type == "numeric") {
        table.columns.push_back(numeric_column(path, name, std::stoi(row[2])));
      } else if (type == "timestamptz") {
        table.columns.push_back({{name, Type::named("TIMESTAMP")}, "$0 AT TIME ZONE 'UTC'"});
      } else if (type == "money") {
        table.columns.push_back({{name, Type::decimal(22, 3)}, "CAST($0 AS numeric)"});
      } else if (kSameTypes.contains(type) && row[3] == "f") {
        table.columns.push_back({{name, Type::named(kSameTypes.at(type))}});
      } else {
        table.columns.push_back({{name, Type::text()}, "CAST($0 AS text) COLLATE \"C\""});
      }
      if (!row[4].empty()) key[std::stoi(row[4])] = name;
    }
    for (const auto& [place, name] : key) table.primary_key.push_back(name);
    return table;
  }

  /// A numeric without a precision that DuckDB has takes the scale of its values.
  ServerColumn numeric_column(const TablePath& path, const std::string& name, int modifier) {
    constexpr int kHeader = 4;
    const int width = (modifier - kHeader) / 65536;
    const int scale = (modifier - kHeader) % 65536;
    if (modifier > 0 && width <= kMaxDecimalDigits && scale <= width) return {{name, Type::decimal(width, scale)}};
    const std::string column = quote_name(name, Dialect::Postgres);
    const auto found =
        client_->run(concat("SELECT coalesce(max(scale(", column, ")), 0), coalesce(length(CAST(trunc(max(abs(", column,
                            "))) AS text)), 1), ", "count(scale(", column, ")) = count(", column, ") FROM ",
                            quote_path(path, Dialect::Postgres)))[0];
    if (found[2] == "t" && std::stoi(found[0]) + std::stoi(found[1]) <= kMaxDecimalDigits) {
      return {{name, Type::decimal(kMaxDecimalDigits, std::stoi(found[0]))}};
    }
    control_.note(concat("column ", in_quotes(name), " of ", in_quotes(path.back()),
                         " has numbers that no decimal of 38 digits holds, so it is read as text"));
    return {{name, Type::text()}, "CAST(trim_scale($0) AS text)"};
  }

  std::string url_;
  Control& control_;
  std::unique_ptr<PostgresClient> client_;
};

}  // namespace

std::unique_ptr<Server> connect_postgres(const std::string& url, Control& control) {
  return std::make_unique<Postgres>(url, control);
}

}  // namespace surebound
