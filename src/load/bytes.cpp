#include "load/bytes.h"

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound::load {
namespace {

[[noreturn]] void fail_to_read(const std::filesystem::path& path) {
  throw Error(ErrorCode::Input, concat("cannot read ", in_quotes(path.string()), ": ", std::strerror(errno)));
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path)
    : path_(path), file_(std::fopen(path.c_str(), "rbe"), std::fclose) {
  if (!file_) fail_to_read(path_);
}

std::size_t InputFile::append(std::string& into, std::size_t offset, std::size_t count) const {
  const std::size_t start = into.size();
  into.resize(start + count);
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got =
        pread(fileno(file_.get()), &into[start + done], count - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail_to_read(path_);
    if (got > 0) done += got;
  }
  into.resize(start + done);
  return done;
}

std::string InputFile::read(std::size_t offset, std::size_t count) const {
  std::string bytes;
  append(bytes, offset, count);
  return bytes;
}

OutputFile::OutputFile(std::filesystem::path path, std::string name)
    : path_(std::move(path)), name_(std::move(name)), file_(std::fopen(path_.c_str(), "wbe"), std::fclose) {
  if (!file_) fail();
}

void OutputFile::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
}

std::filesystem::path OutputFile::finish() {
  if (std::fclose(file_.release()) != 0) fail();
  return path_;
}

void OutputFile::fail() const {
  throw Error(ErrorCode::Engine, concat("cannot write ", in_quotes(name_), ": ", std::strerror(errno)));
}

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
  if (!packed) fail_to_read(path);
  OutputFile plain = workspace.new_file();
  std::string block(kBlockBytes, '\0');
  for (int got = 0; (got = gzread(packed.get(), block.data(), kBlockBytes)) > 0;) {
    workspace.control().check();
    plain.write({block.data(), static_cast<std::size_t>(got)});
  }
  workspace.control().check();
  int problem = Z_OK;
  gzerror(packed.get(), &problem);
  if (problem == Z_ERRNO) fail_to_read(path);
  if (problem != Z_OK)
    throw Error(ErrorCode::Input, concat(in_quotes(path), " is a gzip file that is cut short or damaged"));
  if (!is_pipe) return plain.finish();
  std::filesystem::rename(plain.finish(), workspace.copy_of_pipe(path));
  return workspace.copy_of_pipe(path);
}

}  // namespace surebound::load
