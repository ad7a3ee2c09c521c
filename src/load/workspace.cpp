#include "load/workspace.h"

#include <zlib.h>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound::load {

OutputFile Workspace::new_file() {
  if (!scratch_) scratch_.emplace(parent_);
  const std::filesystem::path path = scratch_->path() / std::to_string(files_++);
  return {path, path};
}

std::filesystem::path unpacked(const std::string& path, Workspace& workspace) {
  std::error_code unknown;
  const bool is_pipe = !std::filesystem::is_regular_file(path, unknown);
  if (is_pipe && std::filesystem::exists(workspace.copy_of_pipe(path), unknown)) return workspace.copy_of_pipe(path);
  if (!is_pipe && InputFile(path).read(0, 2) != "\x1f\x8b") return path;
  // zlib passes on as it is whatever is not gzip.
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> packed(gzopen(path.c_str(), "rbe"), gzclose);
  if (!packed) fail_on("read", path);
  OutputFile plain = workspace.new_file();
  std::string piece(kPieceBytes, '\0');
  for (int got = 0; (got = gzread(packed.get(), piece.data(), kPieceBytes)) > 0;) {
    workspace.control().check();
    plain.write({piece.data(), static_cast<std::size_t>(got)});
  }
  workspace.control().check();
  int problem = Z_OK;
  gzerror(packed.get(), &problem);
  if (problem == Z_ERRNO) fail_on("read", path);
  if (problem != Z_OK)
    throw Error(ErrorCode::Input, concat(in_quotes(path), " is a gzip file that is cut short or damaged"));
  if (!is_pipe) return plain.finish();
  std::filesystem::rename(plain.finish(), workspace.copy_of_pipe(path));
  return workspace.copy_of_pipe(path);
}

}  // namespace surebound::load
