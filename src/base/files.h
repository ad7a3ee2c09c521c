// Files that appear whole or not at all, and folders that clean up after themselves.
#pragma once

#include <filesystem>

namespace surebound {

/// A new, private folder, removed with all in it on destruction.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

  /// Removes every folder that is still in use, for a process that is about to end without unwinding.
  static void remove_all();

 private:
  std::filesystem::path path_;
};

/// A file written beside its target under another name. The target is untouched until `commit`.
class PendingFile {
 public:
  explicit PendingFile(const std::filesystem::path& target);

  const std::filesystem::path& path() const { return path_; }
  void commit();

 private:
  std::filesystem::path target_;
  ScratchFolder folder_;
  std::filesystem::path path_;
};

}  // namespace surebound
