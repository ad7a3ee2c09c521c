#include "duck/arrow.h"

#include "surebound/error.h"

namespace surebound::duck {

void check_call(duckdb_error_data outcome) {
  const Handle<duckdb_error_data, duckdb_destroy_error_data> owner(outcome);
  if (outcome != nullptr && duckdb_error_data_has_error(outcome)) throw_failure(duckdb_error_data_message(outcome));
}

void read_arrow(Connection& connection, ArrowArrayStream& stream, const std::function<void(const Chunk&)>& use) {
  const auto check = [&](int status) {
    connection.control().check();
    if (status == 0) return;
    const char* message = stream.get_last_error(&stream);
    throw Error(ErrorCode::Engine, message != nullptr ? message : "an Arrow stream failed");
  };
  ArrowOwner<ArrowSchema> schema;
  check(stream.get_schema(&stream, &schema.raw));
  Handle<duckdb_arrow_converted_schema, duckdb_destroy_arrow_converted_schema> types;
  check_call(duckdb_schema_from_arrow(connection.raw(), &schema.raw, types.out()));
  for (;;) {
    ArrowOwner<ArrowArray> batch;
    check(stream.get_next(&stream, &batch.raw));
    if (batch.raw.release == nullptr) return;
    if (batch.raw.length == 0) continue;
    duckdb_data_chunk chunk = nullptr;
    check_call(duckdb_data_chunk_from_arrow(connection.raw(), &batch.raw, types.get(), &chunk));
    use(Chunk(chunk));
  }
}

}  // namespace surebound::duck
