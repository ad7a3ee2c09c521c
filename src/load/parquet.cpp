#include "load/parquet.h"

#include "base/text.h"
#include "load/columns.h"
#include "load/glob.h"
#include "sql/quote.h"
#include "surebound/error.h"

namespace surebound::load {
namespace {

// The engine would read a name as a glob again, or as a URL.
std::string literal_path(const std::string& file) {
  return quote_text(literal_glob(std::filesystem::absolute(file).string()));
}

std::vector<Field> parquet_fields(duck::Connection& connection, const std::string& file) {
  try {
    return connection.describe(concat("FROM read_parquet(", literal_path(file), ", hive_partitioning = false)"));
  } catch (const Error& error) {
    if (error.code() == ErrorCode::Cancelled) throw;
    throw Error(ErrorCode::Input, concat("cannot read ", in_quotes(file), " as Parquet: ", printable(error.what())));
  }
}

}  // namespace

Loaded load_parquet(duck::Connection& connection, const std::vector<std::string>& files, const std::string& relation) {
  const std::vector<Field> first = parquet_fields(connection, files[0]);
  std::vector<std::string> paths{literal_path(files[0])};
  for (std::size_t i = 1; i < files.size(); ++i) {
    const std::vector<Field> fields = parquet_fields(connection, files[i]);
    const std::vector<std::size_t> positions =
        match_columns(field_names(first), files[0], field_names(fields), files[i]);
    for (std::size_t column = 0; column < first.size(); ++column) {
      const Type& one = first[column].type;
      const Type& other = fields[positions[column]].type;
      // Long integers that met floating point would be rounded, and two keys might become one.
      if (one.is_number() && other.is_number() && one.is_exact_number() != other.is_exact_number()) {
        throw Error(ErrorCode::Input,
                    concat("column ", in_quotes(first[column].name), " is ", one.name, " in ", in_quotes(files[0]),
                           " but ", other.name, " in ", in_quotes(files[i])),
                    "write the files with one type");
      }
    }
    paths.push_back(literal_path(files[i]));
  }
  const std::string select = concat("SELECT * FROM read_parquet([", join(paths, ", "), "]",
                                    files.size() > 1 ? ", union_by_name = true)" : ")");
  Loaded loaded{.columns = std::vector<LoadedColumn>(connection.describe(select).size()), .is_view = true};
  connection.run(concat("CREATE VIEW ", quote_name(relation), " AS ", select));
  return loaded;
}

}  // namespace surebound::load
