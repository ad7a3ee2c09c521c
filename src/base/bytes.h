// Files read by offset, and written a piece at a time.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace surebound {

constexpr std::size_t kPieceBytes = std::size_t{1} << 20U;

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

/// Throws `cannot ACTION "PATH"`, with the cause that errno names.
[[noreturn]] void fail_on(std::string_view action, const std::filesystem::path& path);

std::string read_file(const std::filesystem::path& path);

}  // namespace surebound
