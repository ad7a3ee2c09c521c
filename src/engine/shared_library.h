// Client libraries are loaded when first needed, so that those who use no server need none of them.
#pragma once

#include <dlfcn.h>

#include <string>
#include <vector>

#include "base/text.h"
#include "surebound/error.h"

namespace surebound {

/// Stays loaded for the life of the process.
class SharedLibrary {
 public:
  /// Loads the first of `files` that can be loaded.
  SharedLibrary(const std::vector<std::string>& files, const std::string& hint) {
    std::string reason;
    for (const std::string& file : files) {
      handle_ = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
      if (handle_ != nullptr) return;
      if (reason.empty()) reason = dlerror();
    }
    throw Error(ErrorCode::Engine, concat("cannot load a client library: ", printable(reason)), hint);
  }

  template <typename Function>
  Function* function(const char* name) const {
    void* found = dlsym(handle_, name);
    if (found == nullptr) throw Error(ErrorCode::Engine, concat("a client library lacks the function ", name));
    return reinterpret_cast<Function*>(found);
  }

 private:
  void* handle_ = nullptr;
};

}  // namespace surebound
