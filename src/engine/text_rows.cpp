#include "engine/text_rows.h"

#include "load/encoding.h"
#include "surebound/error.h"

namespace surebound {

TextRows::TextRows(duck::Appender& target, std::size_t width) : target_(target) {
  const duck::LogicalType text(duckdb_create_logical_type(DUCKDB_TYPE_VARCHAR));
  std::vector<duckdb_logical_type> types(width, text.get());
  *chunk_.out() = duckdb_create_data_chunk(types.data(), width);
  for (std::size_t i = 0; i < width; ++i) columns_.push_back(duckdb_data_chunk_get_vector(chunk_.get(), i));
}

void TextRows::add_null() {
  duckdb_vector_ensure_validity_writable(columns_[column_]);
  duckdb_validity_set_row_invalid(duckdb_vector_get_validity(columns_[column_]), row_);
  advance();
}

void TextRows::add(std::string_view text) {
  if (!load::is_utf8(text))
    throw Error(ErrorCode::Input, "the database holds a text that is not UTF-8",
                "read its column as hexadecimal in a view");
  duckdb_vector_assign_string_element_len(columns_[column_], row_, text.empty() ? "" : text.data(), text.size());
  advance();
}

void TextRows::advance() {
  if (++column_ < columns_.size()) return;
  column_ = 0;
  if (++row_ == duckdb_vector_size()) flush();
}

void TextRows::flush() {
  if (row_ == 0) return;
  duckdb_data_chunk_set_size(chunk_.get(), row_);
  target_.add_chunk(chunk_.get());
  duckdb_data_chunk_reset(chunk_.get());
  row_ = 0;
}

}  // namespace surebound
