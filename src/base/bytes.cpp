#include "base/bytes.h"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound {

void fail_on(std::string_view action, const std::filesystem::path& path) {
  const int cause = errno;
  const bool machine = cause == ENOSPC || cause == EDQUOT || cause == EIO || cause == EFBIG;
  throw Error(machine ? ErrorCode::Engine : ErrorCode::Input,
              concat("cannot ", action, " ", in_quotes(path.string()), ": ", std::strerror(cause)));
}

InputFile::InputFile(const std::filesystem::path& path)
    : path_(path), file_(std::fopen(path.c_str(), "rbe"), std::fclose) {
  if (!file_) fail_on("read", path_);
}

std::size_t InputFile::append(std::string& into, std::size_t offset, std::size_t count) const {
  const std::size_t start = into.size();
  into.resize(start + count);
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got =
        pread(fileno(file_.get()), &into[start + done], count - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail_on("read", path_);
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

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) fail_on("read", path);
  if (std::filesystem::is_directory(path)) {
    throw Error(ErrorCode::Input, concat("cannot read ", in_quotes(path.string()), ": it is a folder"));
  }
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

}  // namespace surebound
