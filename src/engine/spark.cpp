// Spark's catalog and types, over any session that runs SQL and returns Arrow.
#include <map>

#include "base/text.h"
#include "duck/arrow.h"
#include "engine/server.h"

namespace surebound {
namespace {

ServerColumn spark_column(const std::string& name, const std::string& type) {
  static const std::map<std::string, std::string> kSameTypes = {
      {"boolean", "BOOLEAN"},   {"tinyint", "TINYINT"},
      {"smallint", "SMALLINT"}, {"int", "INTEGER"},
      {"bigint", "BIGINT"},     {"float", "FLOAT"},
      {"double", "DOUBLE"},     {"string", "VARCHAR"},
      {"date", "DATE"},         {"timestamp_ntz", "TIMESTAMP"}};
  if (kSameTypes.contains(type)) return {{name, Type::named(kSameTypes.at(type))}};
  if (type.starts_with("decimal(")) return {{name, Type::named(upper(type))}};
  if (type == "timestamp") {
    return {{name, Type::named("TIMESTAMP")},
            "TIMESTAMP_NTZ '1970-01-01 00:00:00' + INTERVAL '0.000001' SECOND * unix_micros($0)"};
  }
  if (type == "binary") return {{name, Type::text()}, "hex($0)"};
  const bool nested = type.starts_with("array<") || type.starts_with("map<") || type.starts_with("struct<");
  return {{name, Type::text()},
          nested                                        ? "to_json($0)"
          : type.find(" collate ") != std::string::npos ? "collate($0, 'UTF8_BINARY')"
                                                        : "CAST($0 AS STRING)"};
}

class Spark final : public Server {
 public:
  Spark(SparkSession session, duck::Connection& connection) : session_(std::move(session)), connection_(connection) {
    if (session_.cancel) connection_.control().watch(this, session_.cancel);
  }
  ~Spark() override { connection_.control().forget(this); }

  Dialect dialect() const override { return Dialect::Spark; }

  /// Spark has no snapshot that spans statements.
  void begin() override {
    // Outside ANSI mode, an overflow wraps around or gives NULL.
    if (rows("SET spark.sql.ansi.enabled")[0][1].text != "true") {
      throw Error(ErrorCode::Usage, "the Spark session is not in ANSI mode, so an overflow would pass unseen",
                  "set spark.sql.ansi.enabled to true");
    }
  }
  void end() noexcept override { place_.reset(); }

  std::vector<ListedTable> tables() override {
    std::vector<ListedTable> listed;
    for (const Row& row : rows("SHOW TABLES")) listed.push_back({{row[1].text}, row[0].text});
    return listed;
  }

  std::optional<ServerTable> find(const TablePath& path) override {
    if (!place_) place_ = {rows("SELECT current_catalog(), current_schema()")[0], tables()};
    const auto& [current, listed] = *place_;
    ServerTable table{.path = path,
                      .catalog = lower(path.size() > 2 ? path[0] : current[0].text),
                      .schema = lower(path.size() > 1 ? path[path.size() - 2] : current[1].text)};
    // A file is named by its format and its path, in which case matters.
    if (path.back().find('/') == std::string::npos) table.path.back() = lower(path.back());
    for (const ListedTable& other : listed) {
      const bool is_temporary_view = other.schema.empty();
      if (is_temporary_view && path.size() == 1 && same_name(other.path[0], path[0])) table.schema.clear();
    }
    try {
      for (const Row& row : rows("DESCRIBE QUERY SELECT * FROM " + quote_path(path, Dialect::Spark))) {
        table.columns.push_back(spark_column(row[0].text, row[1].text));
      }
    } catch (const Error& error) {
      if (std::string_view(error.what()).find("TABLE_OR_VIEW_NOT_FOUND") == std::string_view::npos) throw;
      return std::nullopt;
    }
    return table;
  }

  void fetch(const std::string& sql, const std::vector<Field>&, duck::Appender& target) override {
    run(sql, [&](const duck::Chunk& chunk) { target.add_chunk(chunk.raw()); });
  }

 private:
  void run(const std::string& sql, const std::function<void(const duck::Chunk&)>& use) {
    connection_.control().check();
    try {
      duck::ArrowOwner<ArrowArrayStream> stream;
      session_.run(sql, &stream.raw);
      duck::read_arrow(connection_, stream.raw, use);
    } catch (const Error& error) {
      connection_.control().check();
      if (error.code() != ErrorCode::Engine) throw;
      std::string_view message = error.what();
      // Spark's own words begin with the class of the error, in brackets; class 22 is a fault in the data.
      const bool in_data = message.find("SQLSTATE: 22") != std::string_view::npos;
      if (const std::size_t start = message.find("desc = "); start != std::string_view::npos)
        message.remove_prefix(start + 7);
      throw_server_failure(Dialect::Spark, message, in_data ? ErrorCode::Input : ErrorCode::Engine);
    }
  }

  std::vector<Row> rows(const std::string& sql) {
    std::vector<Row> result;
    run(sql, [&](const duck::Chunk& chunk) {
      for (std::size_t row = 0; row < chunk.size(); ++row) result.push_back({chunk.value(0, row), chunk.value(1, row)});
    });
    return result;
  }

  /// The current catalog and schema, and the tables there.
  std::optional<std::pair<Row, std::vector<ListedTable>>> place_;
  SparkSession session_;
  duck::Connection& connection_;
};

}  // namespace

std::unique_ptr<Server> attach_spark(SparkSession session, duck::Connection& connection) {
  return std::make_unique<Spark>(std::move(session), connection);
}

}  // namespace surebound
