// SQLite files. A column there may hold values of any type, so its type is taken from what it holds.
#include <sqlite3.h>

#include <cmath>
#include <functional>
#include <map>

#include "base/text.h"
#include "engine/server.h"
#include "engine/text_rows.h"

namespace surebound {
namespace {

constexpr int kStepsBetweenChecks = 20'000;
constexpr int kBusyMilliseconds = 10'000;
/// A double holds every decimal of this many digits.
constexpr int kDoubleDigits = 15;

/// What a column's values are, as bits.
enum Holds : unsigned { kIntegers = 1, kReals = 2, kTexts = 4, kBlobs = 8, kMisfits = 16 };

struct DeclaredColumn {
  std::string name;
  /// In upper case.
  std::string type;
  /// The type that the declaration suggests, and SQL for whether the value `$0` fits it.
  Type hinted;
  std::string fits;

  bool has(const char* word) const { return type.find(word) != std::string::npos; }
  bool has_text_affinity() const { return !has("INT") && (has("CHAR") || has("CLOB") || has("TEXT")); }
  bool has_real_affinity() const { return !has("INT") && (has("REAL") || has("FLOA") || has("DOUB")); }
};

DeclaredColumn declare(const std::string& name, const std::string& type) {
  DeclaredColumn column{name, upper(type)};
  const std::size_t comma = type.find(',');
  const long scale = comma == std::string::npos ? -1 : std::strtol(type.c_str() + comma + 1, nullptr, 10);
  if (column.has("BOOL")) {
    column.hinted = Type::boolean();
    column.fits = "$0 IN (0, 1)";
  } else if (column.has("DATETIME") || column.has("TIMESTAMP")) {
    column.hinted = Type::named("TIMESTAMP");
    column.fits = "datetime($0, '+0 days') IS $0";
  } else if (column.has("DATE")) {
    column.hinted = Type::named("DATE");
    column.fits = "date($0, '+0 days') IS $0";
  } else if ((column.has("DECIMAL") || column.has("NUMERIC")) && scale >= 0 && scale < kDoubleDigits) {
    column.hinted = Type::decimal(18, static_cast<int>(scale));
    column.fits =
        concat("round($0 * 1e", scale, ") / 1e", scale, " = $0 AND abs($0 * 1e", scale, ") < 1e", kDoubleDigits);
  }
  return column;
}

class Sqlite final : public Server {
 public:
  Sqlite(const std::string& path, Control& control) : control_(control) {
    sqlite3* opened = nullptr;
    // An absolute path cannot be taken for a `file:` URI.
    const int status = sqlite3_open_v2(std::filesystem::absolute(path).c_str(), &opened, SQLITE_OPEN_READONLY, nullptr);
    database_.reset(opened);
    if (status != SQLITE_OK) fail();
    sqlite3_busy_timeout(opened, kBusyMilliseconds);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    const auto is_cancelled = [](void* owner) { return static_cast<Control*>(owner)->cancelled() ? 1 : 0; };
    sqlite3_progress_handler(opened, kStepsBetweenChecks, is_cancelled, &control_);
    if (texts("PRAGMA encoding")[0][0] != "UTF-8") {
      throw Error(ErrorCode::Unsupported,
                  concat(in_quotes(path), " is encoded in UTF-16, in which text sorts differently"),
                  "dump it into a new SQLite file");
    }
    texts("PRAGMA cache_size = -262144");
  }

  Dialect dialect() const override { return Dialect::Sqlite; }

  void begin() override {
    texts("BEGIN");
    texts("SELECT count(*) FROM sqlite_master");  // The first read takes the snapshot.
    const std::string version = texts("PRAGMA data_version")[0][0];
    if (version != version_) described_.clear();
    version_ = version;
  }

  void end() noexcept override { sqlite3_exec(database_.get(), "ROLLBACK", nullptr, nullptr, nullptr); }

  std::vector<ListedTable> tables() override {
    std::vector<ListedTable> listed;
    for (const auto& row :
         texts("SELECT name, CASE type WHEN 'table' THEN (SELECT max(pk) > 0 FROM pragma_table_info(t.name)) END "
               "FROM pragma_table_list AS t WHERE schema = 'main' AND type <> 'shadow' AND name NOT GLOB 'sqlite_*' "
               "ORDER BY 1")) {
      listed.push_back({{row[0]}, "main", row[1] == "1"});
    }
    return listed;
  }

  std::optional<ServerTable> find(const TablePath& path) override {
    if (path.size() > 2 || (path.size() == 2 && !same_name(path[0], "main"))) return std::nullopt;
    for (const ListedTable& table : tables()) {
      const std::string& name = table.path[0];
      if (!same_name(name, path.back())) continue;
      if (!described_.contains(name)) described_.emplace(name, describe(name));
      return described_.at(name);
    }
    return std::nullopt;
  }

  void fetch(const std::string& sql, const std::vector<Field>& fields, duck::Appender& target) override {
    TextRows rows(target, fields.size());
    each_row(sql, [&](sqlite3_stmt* row) {
      for (int i = 0; i < std::ssize(fields); ++i) {
        switch (sqlite3_column_type(row, i)) {
          case SQLITE_NULL: rows.add_null(); break;
          case SQLITE_FLOAT: rows.add(real_text(sqlite3_column_double(row, i), fields[i].type)); break;
          default: rows.add(cell_text(row, i));
        }
      }
    });
    rows.flush();
  }

 private:
  static std::string_view cell_text(sqlite3_stmt* row, int column) {
    const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(row, column));
    return {text != nullptr ? text : "", static_cast<std::size_t>(sqlite3_column_bytes(row, column))};
  }

  /// SQLite goes on in floating point where an integer overflows.
  static std::string real_text(double value, const Type& type) {
    if (type.is_exact_number() && !(std::abs(value) < std::pow(10.0, kDoubleDigits - type.scale))) {
      throw Error(ErrorCode::Input, concat("overflow: SQLite cannot compute ", float_text(value), " exactly"),
                  "its integers have 64 bits, and its decimals 15 digits");
    }
    return float_text(value);
  }

  [[noreturn]] void fail() const {
    control_.check();
    const std::string message = sqlite3_errmsg(database_.get());
    throw_server_failure(Dialect::Sqlite, message,
                         message == "integer overflow" ? ErrorCode::Input : ErrorCode::Engine);
  }

  void each_row(const std::string& sql, const std::function<void(sqlite3_stmt*)>& use) const {
    control_.check();
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK) fail();
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement(prepared, sqlite3_finalize);
    for (int status = 0; (status = sqlite3_step(prepared)) != SQLITE_DONE; use(prepared)) {
      if (status != SQLITE_ROW) fail();
    }
  }

  std::vector<std::vector<std::string>> texts(const std::string& sql) const {
    std::vector<std::vector<std::string>> rows;
    each_row(sql, [&](sqlite3_stmt* row) {
      rows.emplace_back();
      for (int i = 0; i < sqlite3_column_count(row); ++i) rows.back().emplace_back(cell_text(row, i));
    });
    return rows;
  }

  ServerTable describe(const std::string& name) const {
    ServerTable table{.path = {name}, .schema = "main"};
    table.is_view =
        !texts(concat("SELECT 1 FROM sqlite_schema WHERE type = 'view' AND name = ", quote_text(name))).empty();
    const std::string info = concat(" FROM pragma_table_xinfo(", quote_text(name), ") WHERE hidden <> 1");
    for (const auto& row : texts(concat("SELECT name", info, " AND pk > 0 ORDER BY pk")))
      table.primary_key.push_back(row[0]);

    std::vector<DeclaredColumn> declared;
    std::vector<std::string> probes;
    for (const auto& row : texts(concat("SELECT name, type", info))) {
      const DeclaredColumn& column = declared.emplace_back(declare(row[0], row[1]));
      const std::string probe = column.fits.empty() ? "$0" : concat("$0, $0 IS NOT NULL AND NOT (", column.fits, ")");
      probes.push_back(replace_all(probe, "$0", quote_name(column.name, Dialect::Sqlite)));
    }
    std::vector<unsigned> holds(declared.size());
    each_row(concat("SELECT ", join(probes, ", "), " FROM ", quote_path(table.path, Dialect::Sqlite)),
             [&](sqlite3_stmt* row) {
               for (int i = 0, cell = 0; i < std::ssize(declared); ++i) {
                 // The storage classes are numbered 1 to 4 in the order of Holds, and NULL is 5.
                 if (const int stored = sqlite3_column_type(row, cell++); stored != SQLITE_NULL)
                   holds[i] |= 1U << (stored - 1U);
                 if (!declared[i].fits.empty() && sqlite3_column_int(row, cell++) != 0) holds[i] |= kMisfits;
               }
             });
    for (std::size_t i = 0; i < declared.size(); ++i) table.columns.push_back(typed(name, declared[i], holds[i]));
    return table;
  }

  ServerColumn typed(const std::string& table, const DeclaredColumn& column, unsigned holds) const {
    const std::string& name = column.name;
    if (column.hinted.known() && (holds & (kMisfits | kBlobs)) == 0) return {{name, column.hinted}};
    if (column.hinted.known()) {
      control_.note(concat("column ", in_quotes(name), " of ", in_quotes(table),
                           " has values that SQLite does not hold as ", printable(column.type),
                           ", so its type comes from them"));
    }
    const bool numbers = (holds & (kIntegers | kReals)) != 0;
    if ((holds & (kTexts | kBlobs)) == 0 && !column.has_text_affinity()) {
      if (column.has_real_affinity()) return {{name, Type::real()}};
      return (holds & kReals) != 0 ? ServerColumn{{name, Type::real()}, "CAST($0 AS REAL)"}
                                   : ServerColumn{{name, Type::bigint()}};
    }
    if (numbers)
      control_.note(concat("column ", in_quotes(name), " of ", in_quotes(table),
                           " holds both numbers and text, so it is read as text"));
    if (numbers || (holds & kBlobs) != 0) {
      return {{name, Type::text()},
              "CASE typeof($0) WHEN 'blob' THEN quote($0) WHEN 'real' THEN quote($0) ELSE CAST($0 AS TEXT) END"};
    }
    // Views have no metadata, so their collations are not known.
    const char* collation = nullptr;
    sqlite3_table_column_metadata(database_.get(), "main", table.c_str(), name.c_str(), nullptr, &collation, nullptr,
                                  nullptr, nullptr);
    const bool plain = column.has_text_affinity() && collation != nullptr && same_name(collation, "BINARY");
    return {{name, Type::text()}, plain ? "" : "CAST($0 AS TEXT) COLLATE BINARY"};
  }

  Control& control_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, sqlite3_close};
  std::string version_;
  std::map<std::string, ServerTable> described_;
};

}  // namespace

std::unique_ptr<Server> open_sqlite(const std::string& path, Control& control) {
  return std::make_unique<Sqlite>(path, control);
}

}  // namespace surebound
