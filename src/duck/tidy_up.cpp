#include "duck/tidy_up.h"

#include <exception>
#include <thread>

namespace surebound::duck {

void tidy_up(duckdb_connection connection, const char* sql) noexcept {
  // DuckDB's parser keeps its state in thread-local storage, which is gone by the time a static object is destroyed.
  try {
    std::thread([&] { duckdb_query(connection, sql, nullptr); }).join();
  } catch (const std::exception&) {
    duckdb_query(connection, sql, nullptr);
  }
}

}  // namespace surebound::duck
