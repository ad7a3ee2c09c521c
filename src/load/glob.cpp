#include "load/glob.h"

#include <glob.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound {

bool is_glob(std::string_view path) { return path.find_first_of("*?[") != std::string_view::npos; }

std::string literal_glob(std::string_view path) {
  std::string literal;
  for (const char c : path) literal += is_glob({&c, 1}) ? concat("[", c, "]") : std::string(1, c);
  return literal;
}

std::vector<std::string> files_of(const std::string& path) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) {
    throw Error(
        ErrorCode::Input, concat(in_quotes(path), " is a folder"),
        concat("name its files with a glob, such as ", in_quotes((std::filesystem::path(path) / "*.csv").string())));
  }
  if (std::filesystem::exists(path, unknown)) return {path};
  glob_t matches{};
  const std::unique_ptr<glob_t, decltype(&globfree)> owner(&matches, globfree);
  // A folder that cannot be listed might hold some of the table's rows.
  const auto stop_unless_absent = [](const char*, int cause) { return cause == ENOENT || cause == ENOTDIR ? 0 : 1; };
  if (glob(path.c_str(), GLOB_MARK | GLOB_TILDE | GLOB_NOSORT, stop_unless_absent, &matches) == GLOB_ABORTED) {
    throw Error(ErrorCode::Input, concat("cannot list a folder of ", in_quotes(path)));
  }
  std::vector<std::string> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  std::erase_if(files, [](const std::string& file) { return file.ends_with('/'); });
  std::ranges::sort(files);
  if (!files.empty()) return files;
  throw Error(ErrorCode::Input, concat(is_glob(path) ? "no file matches " : "there is no file ", in_quotes(path)));
}

}  // namespace surebound
