// A file's bytes, by offset, and the scratch files that stand in for those that must be converted first.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/control.h"
#include "base/files.h"

namespace surebound::load {

constexpr std::size_t kBlockBytes = std::size_t{1} << 20U;

using FileHandle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);

  /// Adds up to `count` bytes from `offset` to `into`, and returns how many; fewer only at the end of the file.
  std::size_t append(std::string& into, std::size_t offset, std::size_t count) const;
  std::string read(std::size_t offset, std::size_t count) const;

 private:
  std::filesystem::path path_;
  FileHandle file_;
};

class OutputFile {
 public:
  /// `name` is what an error calls the file.
  OutputFile(std::filesystem::path path, std::string name);

  void write(std::string_view bytes);
  /// Returns the path.
  std::filesystem::path finish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::string name_;
  FileHandle file_;
};

/// What the steps of one load share.
class Workspace {
 public:
  Workspace(std::string table, std::filesystem::path scratch, const Control& control)
      : table_(std::move(table)), parent_(std::move(scratch)), control_(control) {}

  const std::string& table() const { return table_; }
  const Control& control() const { return control_; }
  /// A file that is removed when the load ends.
  OutputFile new_file();
  /// Where the copy of a pipe is kept for later loads, since a pipe can be read only once.
  std::filesystem::path copy_of_pipe(const std::string& path) const {
    return parent_ / ("pipe-" + std::to_string(std::hash<std::string>()(path)));
  }
  void note(std::string text) { notes_.push_back(std::move(text)); }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::string table_;
  std::filesystem::path parent_;
  std::optional<ScratchFolder> scratch_;
  const Control& control_;
  int files_ = 0;
  std::vector<std::string> notes_;
};

/// The file itself, or for a pipe or a gzip file, a plain copy that can be read more than once.
std::filesystem::path unpacked(const std::string& path, Workspace& workspace);

}  // namespace surebound::load
