#include "answer/session.h"

#include "base/text.h"
#include "query/bind.h"
#include "query/usage.h"
#include "semiring/all.h"
#include "sql/translate.h"
#include "syntax/build.h"

namespace surebound {

std::optional<Semiring> semiring_of(const Query& query) {
  return query.language == Query::Language::Rule ? query.semiring.value_or(Semiring::Boolean) : query.semiring;
}

std::vector<Column> columns_of(const std::vector<Field>& fields) {
  std::vector<Column> columns;
  for (const Field& field : fields) columns.push_back({field.name, field.type.name});
  return columns;
}

Session::Session(Database::State& state, std::optional<Semiring> semiring)
    : state_(state),
      semiring_(semiring),
      connection_(std::make_shared<duck::Connection>(state.instance)),
      grammar_(*connection_) {}

StoredTablePtr Session::find_table(const std::vector<std::string>& path, Position position,
                                   std::optional<std::size_t> key_length) {
  const std::string name = join(path, ".");
  const TableUse use{key_length, semiring_, join_columns_[lower(name)]};
  std::vector<std::string> names;
  for (const TableSettings& table : settings().tables) {
    if (table.path.empty()) continue;
    names.push_back(table.name);
    if (same_name(table.name, name))
      return state_.store.table(key_length ? table : state_.attached.with_dbt_key(table), use);
  }
  if (StoredTablePtr stored = state_.attached.table(path, use)) return stored;
  extend(names, state_.attached.table_names());
  throw Error(ErrorCode::Query, concat("there is no table ", in_quotes(name)),
              names.empty() ? "name its file with --table NAME=PATH" : near_names(name, names), position);
}

TablePtr Session::table(const std::vector<std::string>& path, Position position,
                        std::optional<std::size_t> key_length) {
  const auto known = tables_.find(lower(join(path, ".")));
  if (known != tables_.end() && !known->second->attached) return known->second->table;
  const StoredTablePtr found = find_table(path, position, key_length);
  // A database may have tables whose names differ only in case.
  StoredTablePtr& stored =
      tables_[found->attached ? quote_path(found->own_path, Dialect::DuckDb) : lower(found->table->name)];
  if (!stored) stored = named_for_ ? as_named(*found) : found;
  return stored->table;
}

void Session::name_tables_for(Dialect dialect) { named_for_ = dialect; }

StoredTablePtr Session::as_named(const StoredTable& stored) {
  Table table = *stored.table;
  table.path = stored.attached ? stored.own_path : std::vector{table.name};
  table.spread = named_for_ == Dialect::Spark;
  for (Table::Remark& remark : table.remarks) remark.empty = false;
  if (runs_duckdb_sql()) {
    // SQL that is taken as written gets its types from the engine, which must find the tables under these names.
    if (stored.attached) connection_->run(concat("USE ", quote_name(catalog_of_file(settings().database)), ".main"));
    connection_->run(
        concat("CREATE OR REPLACE TEMP VIEW ", quote_name(table.name), " AS FROM memory.", stored.table->path[0]));
  }
  auto named = std::make_shared<StoredTable>(stored);
  named->table = std::make_shared<const Table>(std::move(table));
  named->marks.reset();
  return named;
}

bool Session::runs_duckdb_sql() const {
  return named_for_.value_or(Dialect::DuckDb) == Dialect::DuckDb && !state_.attached.is_remote();
}

bool Session::is_remote() const {
  return has_any(tables_, [](const auto& entry) { return entry.second->attached; }) && state_.attached.is_remote();
}

std::vector<StoredTablePtr> Session::stored_tables() const {
  std::vector<StoredTablePtr> tables;
  for (const auto& [name, stored] : tables_) tables.push_back(stored);
  return tables;
}

BoundQuery Session::bind(const Query& query, Marked marked) {
  const bool marks = marked.extent != Marked::Extent::Not;
  // On another engine, counting the conflicts can take longer than finding the certain rows.
  counts_conflicts_ = marked.extent != Marked::Extent::ForCertainRows;
  const bool is_rule = query.language == Query::Language::Rule;
  const std::vector<Rule> rules = is_rule ? parse_rules(query.text) : std::vector<Rule>{};
  const Select select = is_rule ? Select{} : parse_sql(query.text, grammar_);
  // Only binding tells which columns are joined on, and a file may have to be read again to keep their spellings apart.
  for (;; tables_.clear()) {
    BoundQuery bound =
        is_rule ? bind_rules(rules, *semiring_, *this, grammar_) : bind_sql(select, semiring_, *this, grammar_);
    bool again = false;
    for (const auto& [table, column] : bound.join_columns) {
      const auto stored = tables_.find(lower(table->name));
      const std::size_t field = find_field(table->fields, column);
      if (stored == tables_.end() || field >= stored->second->respelled.size() || !stored->second->respelled[field] ||
          table->in_key(field))
        continue;
      again = join_columns_[stored->first].insert(lower(column)).second || again;
    }
    if (!is_rule && !has_any(bound.tables, [](const TablePtr& table) { return table->keyed(); })) {
      throw Error(ErrorCode::Usage,
                  "none of the query's tables has a key, so its bounds would only repeat the plain answer",
                  "say what should be unique with --key TABLE=COLUMN");
    }
    if (marks && is_remote() && has_any(tables_, [](const auto& entry) { return !entry.second->attached; })) {
      throw Error(ErrorCode::Unsupported,
                  concat("a query cannot read both files and tables in ", engine_name(state_.attached.dialect())),
                  "load the file into the database");
    }
    if (again) continue;
    marks_.clear();
    if (marked.extent > Marked::Extent::Whole) mark_narrowly(bound, marked);
    if (marks && mark()) continue;
    give_notes();
    for (const std::string& note : bound.notes) control().note(note);
    return bound;
  }
}

TablePtr Session::table_as_spelled(const std::string& name, Position position) {
  const TablePtr found = table({name}, position);
  const auto stored = tables_.find(lower(name));
  bool again = false;
  for (std::size_t field = 0; stored != tables_.end() && field < stored->second->respelled.size(); ++field) {
    if (!stored->second->respelled[field] || field == found->weight) continue;
    again = join_columns_[stored->first].insert(lower(found->fields[field].name)).second || again;
  }
  if (again) tables_.erase(stored);
  return table({name}, position);
}

std::vector<TablePtr> Session::keyed_tables() {
  for (;; tables_.clear()) {
    std::vector<TablePtr> tables;
    for (const TableSettings& settings : this->settings().tables) {
      if (!settings.path.empty() && !state_.attached.with_dbt_key(settings).key.empty())
        tables.push_back(table({settings.name}, {}));
    }
    for (const TablePath& path : state_.attached.keyed_tables()) {
      if (const TablePtr found = table(path, {}); found->keyed() && !has(tables, found)) tables.push_back(found);
    }
    if (mark()) continue;
    give_notes();
    return tables;
  }
}

void Session::check_weights(const Table& table) {
  if (!table.weight || !semiring_) return;
  const Field& weight = table.fields[*table.weight];
  Select bad = Marking(table, semiring_).bad_weights();
  // Of a column of text, the value to name is one that made it so.
  const Expr number{.kind = Expr::Kind::Cast, .name = "try_cast", .args = {bad.items[0].expr}, .type = Type::real()};
  if (weight.type.kind == Type::Kind::Text && !table.remarks.empty()) bad.order = {{sql::not_null(number)}};
  bad.limit = 1;
  Program program;
  program.reserve(table.path.back());
  for (const Row& row : runner(program).rows(bad)) {
    const auto shown = [](const Value& value) {
      return value.is_null() ? "NULL" : value.kind == Value::Kind::Text ? in_quotes(value.text) : value.text;
    };
    std::vector<std::string> key;
    for (std::size_t i = 1; i < row.size(); ++i)
      key.push_back(concat(printable(bad.items[i].alias), " = ", shown(row[i])));
    throw Error(ErrorCode::Input,
                concat("the weight ", in_quotes(weight.name), " of ", in_quotes(table.name), " is ", shown(row[0]),
                       " in the row with ", join(key, ", ")),
                concat("under ", name_of(*semiring_), ", a weight is ", traits_of(*semiring_).values));
  }
}

void Session::mark_narrowly(const BoundQuery& query, Marked marked) {
  Usage usage = usage_of(query);
  const bool filtered =
      has_any(query.join.predicates, [](const Expr& predicate) { return atoms_in(predicate).size() == 1; });
  for (const auto& [name, stored] : tables_) {
    const Table& table = *stored->table;
    const bool kept_whole = stored->marks || (stored->attached ? is_remote() : !settings().cache.empty());
    if (!table.keyed() || kept_whole || Marking(table, semiring_).weighted() ||
        row_count(*connection_, *stored) < marked.from_rows)
      continue;
    const std::set<std::string>& columns = usage.columns[&table];
    const bool unmarked =
        marked.extent == Marked::Extent::ForCertainRows && !columns.empty() && query.aggregates.empty();
    marks_[&table] = unmarked ? no_marks(*connection_, *stored, columns, !filtered)
                              : narrow_marks(*connection_, *stored, columns, usage.counts_copies);
  }
}

bool Session::mark() {
  std::vector<StoredTablePtr> waiting = stored_tables();
  std::erase_if(waiting, [&](const StoredTablePtr& stored) { return marks_.contains(stored->table.get()); });
  for (const StoredTablePtr& stored : waiting) {
    if (!stored->marks && !stored->cached) check_weights(*stored->table);
    if (!stored->marks && stored->attached && stored->table->keyed() && (counts_conflicts_ || !is_remote()))
      state_.attached.mark(*stored, *connection_);
  }
  if (state_.store.finish(waiting)) return true;
  for (const auto& [name, stored] : tables_) {
    if (stored->marks) marks_[stored->table.get()] = *stored->marks;
  }
  return false;
}

long long Session::count_null_keys(const Table& table) {
  if (!table.keyed()) return 0;
  const Marking marking(table, semiring_);
  std::vector<Expr> nulls;
  for (const Expr& column : sql::columns(marking.key_fields())) nulls.push_back(sql::is_null(column));
  Program program;
  program.reserve(table.path.back());
  const Select count = sql::select({{sql::count_rows(), "n"}}, sql::subquery(marking.rows(), "t"), sql::any_of(nulls));
  return std::stoll(runner(program).rows(count)[0][0].text);
}

void Session::give_notes() {
  for (const auto& [name, stored] : tables_) {
    for (const std::string& note : stored->notes) control().note(note);
    const long long null_keys = marks_.contains(stored->table.get()) ? marks_.at(stored->table.get()).stats.null_keys
                                : counts_conflicts_                  ? 0
                                                                     : count_null_keys(*stored->table);
    if (null_keys == 0) continue;
    control().note(concat(in_quotes(stored->table->name), " has ", counted(null_keys, "row"),
                          " with NULL in the key; such rows conflict with nothing, and always stand"));
  }
}

TableSummary Session::summary(const Table& table) {
  const MarkStats& stats = marks_.at(&table).stats;
  TableSummary summary{table.name,      field_names(Marking(table, {}).key_fields()),
                       stats.rows,      stats.rows - stats.null_keys - stats.repeated_rows + stats.repeated_keys,
                       stats.conflicts, stats.rivals,
                       stats.null_keys, stats.disagreeing};
  summary.partial = marks_.at(&table).columns.has_value();
  if (has(summary.disagreeing, kWeight)) summary.disagreeing.pop_back();
  return summary;
}

std::unique_ptr<Rows::Source> Session::rows(std::string sql, std::vector<Column> columns) const {
  return std::make_unique<Rows::Source>(Rows::Source{std::move(columns), stored_tables(), connection_, std::move(sql)});
}

void Session::check_files() const { check_unchanged(stored_tables()); }

}  // namespace surebound
