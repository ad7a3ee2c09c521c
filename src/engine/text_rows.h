// Rows that arrive as text, gathered into chunks so that the embedded engine casts a whole column at a time.
#pragma once

#include <string_view>

#include "duck/connection.h"

namespace surebound {

class TextRows {
 public:
  TextRows(duck::Appender& target, std::size_t width);

  void add_null();
  /// Throws unless the text is UTF-8.
  void add(std::string_view text);
  /// Must be called after the last cell.
  void flush();

 private:
  void advance();

  duck::Appender& target_;
  duck::Handle<duckdb_data_chunk, duckdb_destroy_data_chunk> chunk_;
  std::vector<duckdb_vector> columns_;
  std::size_t column_ = 0;
  std::size_t row_ = 0;
};

}  // namespace surebound
