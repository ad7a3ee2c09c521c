#include "load/load.h"

#include <glob.h>

#include <algorithm>

#include "base/text.h"
#include "load/encoding.h"
#include "load/json.h"
#include "load/layout.h"
#include "load/parquet.h"
#include "load/sheet.h"
#include "load/text_table.h"

namespace surebound {
namespace {

// By content where a format has a signature, since names lie.
load::Format format_of(const std::string& name, const std::filesystem::path& path) {
  using enum load::Format;
  const std::string head = load::InputFile(path).read(0, 8);
  const std::string ending =
      lower(std::filesystem::path(name.ends_with(".gz") ? name.substr(0, name.size() - 3) : name).extension().string());
  if (head.starts_with("\xD0\xCF\x11\xE0")) {
    throw Error(ErrorCode::Input, concat(in_quotes(name), " is an .xls workbook, or one with a password"),
                "save it as a plain .xlsx or .csv");
  }
  if (head.starts_with("PK\x03\x04")) return Xlsx;
  if (head.starts_with("PAR1\x15") || ending == ".parquet") return Parquet;
  return ending == ".json" || ending == ".jsonl" || ending == ".ndjson" || head.starts_with("{\"") ? Json : Csv;
}

load::TextFile open_text(load::TextFile file, load::Format format, const load::Options& options,
                         load::Workspace& workspace) {
  if (format == load::Format::Xlsx) {
    load::convert_sheet(file, options.sheet, workspace);
  } else {
    load::decode(file, options.encoding, workspace);
  }
  if (format == load::Format::Json) {
    load::convert_json(file, workspace);
  } else {
    load::find_layout(file, options, workspace);
  }
  file.punctuation.trimmed = options.trim;
  return file;
}

}  // namespace

std::vector<std::string> files_of(const std::string& path) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) {
    throw Error(
        ErrorCode::Input, concat(in_quotes(path), " is a folder"),
        concat("name its files with a glob, such as ", in_quotes((std::filesystem::path(path) / "*.csv").string())));
  }
  if (std::filesystem::exists(path, unknown)) return {path};
  glob_t matches{};
  const std::unique_ptr<glob_t, decltype(&globfree)> owner(&matches, globfree);
  // A folder that cannot be listed might hold some of the table's rows.
  const auto stop_unless_absent = [](const char*, int cause) { return cause == ENOENT || cause == ENOTDIR ? 0 : 1; };
  if (glob(path.c_str(), GLOB_MARK | GLOB_TILDE | GLOB_NOSORT, stop_unless_absent, &matches) == GLOB_ABORTED) {
    throw Error(ErrorCode::Input, concat("cannot list a folder of ", in_quotes(path)));
  }
  std::vector<std::string> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  std::erase_if(files, [](const std::string& file) { return file.ends_with('/'); });
  std::ranges::sort(files);
  if (!files.empty()) return files;
  const bool pattern = path.find_first_of("*?[") != std::string::npos;
  throw Error(ErrorCode::Input, concat(pattern ? "no file matches " : "there is no file ", in_quotes(path)));
}

Loaded load_files(duck::Connection& connection, const LoadRequest& request, const std::string& relation) {
  const ProgressStep step(connection.control(), concat("reading ", printable(request.table)));
  const load::Options options = load::parse_options(request.options);
  load::Workspace workspace(request.table, connection.instance()->scratch(), connection.control());
  std::vector<std::string> parquet;
  std::vector<load::TextFile> texts;
  for (const std::string& name : files_of(request.path)) {
    const std::filesystem::path path = load::unpacked(name, workspace);
    const load::Format format = options.format ? *options.format : format_of(name, path);
    if (format != load::Format::Parquet) {
      texts.push_back(open_text({name, path}, format, options, workspace));
    } else if (path == name) {
      parquet.push_back(name);
    } else {
      throw Error(ErrorCode::Input,
                  concat(in_quotes(name), " is Parquet, which cannot be read from a pipe or through gzip"));
    }
  }
  if (texts.empty()) return load::load_parquet(connection, parquet, relation);
  if (!parquet.empty()) {
    throw Error(ErrorCode::Input,
                concat(in_quotes(parquet[0]), " is Parquet, but ", in_quotes(texts[0].name), " is not"),
                "narrow the glob to files of one kind");
  }
  return load::load_text(connection, std::move(texts), request, options, workspace, relation);
}

}  // namespace surebound
