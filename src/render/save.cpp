#include <fnmatch.h>

#include <algorithm>
#include <list>

#include "base/bytes.h"
#include "base/files.h"
#include "base/text.h"
#include "load/glob.h"
#include "surebound/output.h"

namespace surebound {
namespace {

namespace fs = std::filesystem;

fs::path resolved(const fs::path& path) {
  std::error_code unknown;
  return fs::weakly_canonical(fs::absolute(path), unknown);
}

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code unknown;
  return !b.empty() && (fs::equivalent(a, b, unknown) || (!resolved(a).empty() && resolved(a) == resolved(b)));
}

bool belongs_to(const std::string& path, const std::string& glob) {
  if (glob.empty()) return false;
  if (same_file(path, glob) || fnmatch(resolved(glob).c_str(), resolved(path).c_str(), FNM_PATHNAME | FNM_PERIOD) == 0)
    return true;
  try {
    return std::ranges::any_of(files_of(glob), [&](const std::string& file) { return same_file(path, file); });
  } catch (const Error&) {
    return false;
  }
}

void fill(PendingFile& pending, const std::string& name, const std::function<void(const Sink&)>& write) {
  OutputFile file(pending.path(), name);
  write([&](std::string_view piece) { file.write(piece); });
  file.finish();
}

/// Makes the folders that are missing, and takes back those still empty at the end.
class NewFolders {
 public:
  explicit NewFolders(const fs::path& folder) {
    std::error_code problem;
    for (fs::path missing = fs::absolute(folder); !fs::exists(missing, problem) && !problem;
         missing = missing.parent_path()) {
      made_.push_back(missing);
    }
    fs::create_directories(folder, problem);
    if (problem)
      throw Error(ErrorCode::Usage,
                  concat("cannot make the folder ", in_quotes(folder.string()), ": ", problem.message()));
  }
  NewFolders(const NewFolders&) = delete;
  NewFolders& operator=(const NewFolders&) = delete;
  ~NewFolders() {
    std::error_code not_empty;
    for (const fs::path& folder : made_) fs::remove(folder, not_empty);
  }

 private:
  std::vector<fs::path> made_;
};

bool reads_back_from_csv(const Row& row) {
  const auto empty_text = [](const Value& value) { return value.kind == Value::Kind::Text && value.text.empty(); };
  return std::ranges::none_of(row, empty_text) &&
         !std::ranges::all_of(row, [](const Value& value) { return trim(value.text).empty(); });
}

}  // namespace

void refuse_source(const std::string& path, const Settings& settings) {
  const auto refuse = [&](const std::string& what) {
    throw Error(ErrorCode::Usage, concat("will not write ", in_quotes(path), ": ", what), "choose another place");
  };
  for (const TableSettings& table : settings.tables) {
    if (belongs_to(path, table.path)) refuse(concat("the table ", in_quotes(table.name), " is read from there"));
  }
  if (same_file(path, settings.database)) refuse("it is the database");
  if (same_file(path, settings.cache)) refuse("it is the cache");
}

void save_file(const std::string& path, const std::function<void(const Sink&)>& write) {
  PendingFile pending(path);
  fill(pending, path, write);
  pending.commit();
}

std::vector<std::string> save_witness(Witness& witness, const std::string& folder, Format format,
                                      const Settings& settings) {
  if (format == Format::Table) throw Error(ErrorCode::Usage, "a witness is written as parquet, csv or json");
  const std::string ending = format == Format::Parquet ? ".parquet" : format == Format::Csv ? ".csv" : ".json";
  std::vector<std::string> paths;
  for (const Witness::Table& table : witness.tables) {
    paths.push_back(fs::path(folder) / (replace_all(replace_all(table.name, "%", "%25"), "/", "%2F") + ending));
    refuse_source(paths.back(), settings);
  }
  const NewFolders folders(folder);
  std::list<PendingFile> pending;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    bool faithful = true;
    OutputOptions options{.format = format, .raw = true};
    if (format == Format::Csv) options.on_row = [&](const Row& row) { faithful &= reads_back_from_csv(row); };
    fill(pending.emplace_back(paths[i]), paths[i],
         [&](const Sink& sink) { write_rows(witness.tables[i].rows, options, sink); });
    if (!faithful && settings.on_note) {
      settings.on_note(concat(in_quotes(paths[i]),
                              " has empty texts or rows, which CSV reads back as NULL or skips; Parquet keeps them"));
    }
  }
  for (PendingFile& file : pending) file.commit();
  return paths;
}

void discard_unfinished_files() { ScratchFolder::remove_all(); }

}  // namespace surebound
