#include "engine/stored_table.h"

#include <atomic>

#include "base/text.h"
#include "sql/print.h"
#include "syntax/build.h"

namespace surebound {

Lease::~Lease() {
  // By the C calls, which neither throw nor heed a cancellation. On a failure it goes with the instance.
  duck::Handle<duckdb_connection, duckdb_disconnect> connection;
  if (duckdb_connect(instance_->raw(), connection.out()) == DuckDBSuccess)
    duckdb_query(connection.get(), undo_.c_str(), nullptr);
}

std::string fresh_relation_name() {
  static std::atomic<long long> count = 0;
  return concat("__sb_table_", ++count);
}

void store_marks(duck::Connection& connection, StoredTable& stored) {
  const ProgressStep step(connection.control(), concat("finding the conflicts of ", printable(stored.table->name)));
  const Marking marking(*stored.table, stored.semiring);
  const auto create = [&](const Select& rows) {
    const std::string name = fresh_relation_name();
    connection.run(concat("CREATE TABLE ", name, " AS ", print(rows)));
    stored.leases.push_back(std::make_shared<Lease>(connection.instance(), "DROP TABLE " + name));
    return std::vector{name};
  };
  StoredMarks marks;
  marks.keys = create(marking.repeated_keys());
  marks.facts = create(marking.repeated_facts(sql::table(marks.keys)));
  marks.stats = marking.stats_from(
      connection.run(print(marking.stats(sql::table(marks.keys), sql::table(marks.facts)))).rows()[0]);
  stored.marks = std::move(marks);
}

}  // namespace surebound
