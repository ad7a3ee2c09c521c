#pragma once

#include <duckdb.h>

namespace surebound::duck {

/// Runs a statement from a destructor: it neither throws nor heeds a cancellation, and works while the process exits.
void tidy_up(duckdb_connection connection, const char* sql) noexcept;

}  // namespace surebound::duck
