// How a cache is told from any other file, even when it is too damaged to open.
#pragma once

#include <filesystem>

namespace surebound {

enum class CacheFile {
  Absent,  ///< Or empty.
  Usable,
  Outdated,  ///< Ours, but of another format version, or not of the length that it was written with.
  Foreign,
};

CacheFile inspect_cache(const std::filesystem::path& path);
/// Marks a closed DuckDB database as a cache of this format version, and flushes it to the disk.
void stamp_cache(const std::filesystem::path& path);

}  // namespace surebound
