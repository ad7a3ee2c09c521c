#pragma once

#include <functional>

namespace surebound::duck {

/// For a destructor's calls into DuckDB, which must also work while the process exits. DuckDB's parser and allocator
/// keep state in thread-local storage, and the main thread's is gone by the time a static object is destroyed.
void tidy_up(const std::function<void()>& calls) noexcept;

}  // namespace surebound::duck
