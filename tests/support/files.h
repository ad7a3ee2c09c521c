#pragma once

#include "base/bytes.h"
#include "base/files.h"
#include "surebound/output.h"

namespace surebound {

/// Replaces the file in one step.
inline void write_file(const std::filesystem::path& path, std::string_view content) {
  save_file(path, [&](const Sink& sink) { sink(content); });
}

}  // namespace surebound
