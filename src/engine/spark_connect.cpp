// A Spark Connect client: the ADBC driver of the PyPI package adbc-driver-spark, through ADBC's C interface.
#include <array>
#include <cstdlib>

#include "duck/arrow.h"
#include "engine/server.h"
#include "engine/shared_library.h"

namespace surebound {
namespace {

/// ADBC's database, connection and statement all have this layout.
struct AdbcHandle {
  void* private_data = nullptr;
  void* private_driver = nullptr;
};

struct AdbcError {
  char* message = nullptr;
  std::int32_t vendor_code = 0;
  std::array<char, 5> sqlstate{};
  void (*release)(AdbcError*) = nullptr;
  void* private_data = nullptr;
  void* private_driver = nullptr;
};

/// The build and the installation both put the driver beside DuckDB's library.
std::vector<std::string> driver_files() {
  constexpr const char* kFile = "libadbc_driver_spark.so";
  if (const char* given = std::getenv("SUREBOUND_SPARK_DRIVER")) return {given};
  Dl_info duckdb{};
  if (dladdr(duckdb_library_version(), &duckdb) == 0) return {kFile};
  return {(std::filesystem::path(duckdb.dli_fname).parent_path() / kFile).string(), kFile};
}

const SharedLibrary& spark_driver() {
  static const SharedLibrary kDriver(driver_files(),
                                     "set SUREBOUND_SPARK_DRIVER to the library in the PyPI package adbc-driver-spark");
  return kDriver;
}

/// Calls the driver, and returns its message if it fails.
template <typename... Arguments>
std::optional<std::string> try_adbc(const char* name, Arguments... arguments) {
  AdbcError error;
  const std::uint8_t status =
      spark_driver().function<std::uint8_t(Arguments..., AdbcError*)>(name)(arguments..., &error);
  const std::string message = error.message != nullptr ? error.message : concat(name, " failed");
  if (error.release != nullptr) error.release(&error);
  return status == 0 ? std::nullopt : std::optional(message);
}

class SparkConnection {
 public:
  explicit SparkConnection(std::string url) : url_(std::move(url)) {}
  SparkConnection(const SparkConnection&) = delete;
  SparkConnection& operator=(const SparkConnection&) = delete;
  ~SparkConnection() {
    if (statement_.private_data != nullptr) try_adbc("AdbcStatementRelease", &statement_);
    if (connection_.private_data != nullptr) try_adbc("AdbcConnectionRelease", &connection_);
    if (database_.private_data != nullptr) try_adbc("AdbcDatabaseRelease", &database_);
  }

  void open() {
    call("AdbcDatabaseNew", &database_);
    call("AdbcDatabaseSetOption", &database_, "uri", url_.c_str());
    call("AdbcDatabaseInit", &database_);
    call("AdbcConnectionNew", &connection_);
    call("AdbcConnectionInit", &connection_, &database_);
    call("AdbcStatementNew", &connection_, &statement_);
  }

  void run(const std::string& sql, ArrowArrayStream* result) {
    std::int64_t rows = 0;
    call("AdbcStatementSetSqlQuery", &statement_, sql.c_str());
    call("AdbcStatementExecuteQuery", &statement_, result, &rows);
  }

  void cancel() { try_adbc("AdbcStatementCancel", &statement_); }

 private:
  template <typename... Arguments>
  void call(const char* name, Arguments... arguments) const {
    std::optional<std::string> failure = try_adbc(name, arguments...);
    if (!failure) return;
    // The URL's parameters may hold a token, and the driver quotes those that it cannot read.
    const std::vector<std::string> parameters = split(url_, ';');
    for (std::size_t i = 1; i < parameters.size(); ++i) {
      const std::string value = parameters[i].substr(parameters[i].find('=') + 1);
      if (!value.empty() && value != "true" && value != "false") failure = replace_all(*failure, value, "***");
    }
    throw Error(ErrorCode::Engine, *failure);
  }

  std::string url_;
  AdbcHandle database_;
  AdbcHandle connection_;
  AdbcHandle statement_;
};

}  // namespace

SparkSession connect_spark(const std::string& url) {
  if (url.substr(0, url.find(';')).find_first_of("@?=") != std::string::npos) {
    throw Error(ErrorCode::Usage, "the Spark URL is malformed", "write sc://HOST:PORT, or sc://HOST:PORT/;token=TOKEN");
  }
  const auto connection = std::make_shared<SparkConnection>(url);
  connection->open();
  return {[connection](const std::string& sql, ArrowArrayStream* result) { connection->run(sql, result); },
          [connection] { connection->cancel(); }};
}

}  // namespace surebound
