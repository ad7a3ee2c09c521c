#pragma once

#include <optional>
#include <string>

#include "surebound/output.h"
#include "surebound/query.h"
#include "surebound/settings.h"

namespace surebound {

/// What a surebound.toml holds (docs/command.md).
struct Config {
  Settings settings;
  QueryOptions options;
  std::optional<Semiring> semiring;
  std::optional<Format> format;
  /// In percent.
  std::optional<double> max_spread;
};

/// Paths in the file are taken from the file's own folder. An unknown key is an error.
Config read_config(const std::string& path);

/// A file of SQL or other text, in whatever encoding it was saved, as UTF-8.
std::string read_text(const std::string& path);

}  // namespace surebound
