#include "duck/seen_filter.h"

namespace surebound::duck {
namespace {

using FilterWords = std::weak_ptr<std::vector<std::uint64_t>>;

/// A hash's bits are all in one word and are set in one step, so of two threads with the same hash, one sees the other.
void see_hashes(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  const auto held = static_cast<FilterWords*>(duckdb_scalar_function_get_extra_info(info))->lock();
  if (!held) return duckdb_scalar_function_set_error(info, "this function is internal");
  std::uint64_t* words = held->data();
  const std::uint64_t count = held->size();
  const auto* hashes =
      static_cast<const std::uint64_t*>(duckdb_vector_get_data(duckdb_data_chunk_get_vector(input, 0)));
  auto* seen = static_cast<bool*>(duckdb_vector_get_data(output));
  const idx_t size = duckdb_data_chunk_get_size(input);
  constexpr idx_t kAhead = 16;
  for (idx_t i = 0; i < size; ++i) {
    if (i + kAhead < size) __builtin_prefetch(words + ((hashes[i + kAhead] >> 32U) * count >> 32U), 1);
    const std::uint64_t hash = hashes[i];
    const std::uint64_t bits =
        1ULL << (hash & 63U) | 1ULL << (hash >> 6U & 63U) | 1ULL << (hash >> 12U & 63U) | 1ULL << (hash >> 18U & 63U);
    seen[i] = (__atomic_fetch_or(words + ((hash >> 32U) * count >> 32U), bits, __ATOMIC_RELAXED) & bits) == bits;
  }
}

}  // namespace

SeenFilter::SeenFilter(Connection& connection, const std::string& name, std::size_t rows)
    : words_(std::make_shared<std::vector<std::uint64_t>>(std::min<std::size_t>(rows / 4 + 1, UINT32_MAX))) {
  const Handle<duckdb_scalar_function, duckdb_destroy_scalar_function> function(duckdb_create_scalar_function());
  duckdb_scalar_function_set_name(function.get(), name.c_str());
  duckdb_scalar_function_add_parameter(function.get(),
                                       LogicalType(duckdb_create_logical_type(DUCKDB_TYPE_UBIGINT)).get());
  duckdb_scalar_function_set_return_type(function.get(),
                                         LogicalType(duckdb_create_logical_type(DUCKDB_TYPE_BOOLEAN)).get());
  duckdb_scalar_function_set_volatile(function.get());
  duckdb_scalar_function_set_extra_info(function.get(), new FilterWords(words_),
                                        [](void* words) { delete static_cast<FilterWords*>(words); });
  duckdb_scalar_function_set_function(function.get(), see_hashes);
  if (duckdb_register_scalar_function(connection.raw(), function.get()) == DuckDBError) throw_failure(nullptr);
}

}  // namespace surebound::duck
