#include "base/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>
#include <set>

#include "base/bytes.h"
#include "base/text.h"
#include "surebound/error.h"

namespace surebound {
namespace {

// Renaming over a link or a device would replace the link or the device itself.
std::filesystem::path replaceable(const std::filesystem::path& target) {
  std::error_code unknown;
  if (!std::filesystem::exists(target, unknown)) return target;
  if (!std::filesystem::is_regular_file(target)) {
    throw Error(ErrorCode::Usage, concat("cannot write ", in_quotes(target.string()), ": it is not a regular file"));
  }
  return std::filesystem::canonical(target);
}

struct LiveFolders {
  std::mutex mutex;
  std::set<std::filesystem::path> paths;
};

// Never destroyed, since folders that are themselves static may outlive it.
LiveFolders& live_folders() {
  static auto* const folders = new LiveFolders;
  return *folders;
}

}  // namespace

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = (parent / ".surebound-XXXXXX").string();
  const std::lock_guard lock(live_folders().mutex);
  if (mkdtemp(name.data()) == nullptr) fail_on("write in", parent.empty() ? "." : parent);
  path_ = std::filesystem::absolute(name);
  live_folders().paths.insert(path_);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  const std::lock_guard lock(live_folders().mutex);
  live_folders().paths.erase(path_);
}

void ScratchFolder::remove_all() {
  std::error_code ignored;
  const std::lock_guard lock(live_folders().mutex);
  for (const std::filesystem::path& path : live_folders().paths) std::filesystem::remove_all(path, ignored);
}

PendingFile::PendingFile(const std::filesystem::path& target)
    : target_(replaceable(target)), folder_(target_.parent_path()), path_(folder_.path() / "pending") {}

void PendingFile::commit() {
  const int file = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = file >= 0 && fsync(file) == 0;
  if (file >= 0) close(file);
  if (!synced || rename(path_.c_str(), target_.c_str()) != 0) fail_on("write", target_);
}

}  // namespace surebound
