// Reading a table, with its marks if the query can see its conflicts.
#include "plan/planner.h"
#include "syntax/build.h"

namespace surebound {

const StoredMarks* Planner::marks_of(const Table& table) const {
  const auto found = marks_.find(&table);
  return found != marks_.end() ? &found->second : nullptr;
}

const MarkStats* Planner::stats_of(const Table& table) const {
  return marks_of(table) != nullptr ? &marks_of(table)->stats : nullptr;
}

bool Planner::lacks_marks(const Table& table) const {
  const auto found = marks_.find(&table);
  return table.keyed() && !trusting_ &&
         (found == marks_.end() || (found->second.facts.empty() && found->second.whole.empty()));
}

bool Planner::reads_packed(const Table& table) const {
  const StoredMarks* marks = marks_of(table);
  return marks != nullptr && !marks->whole.empty() && marks->stats.packs();
}

std::vector<Item> Planner::marks_in(const Atom& atom) const {
  return reads_packed(*atom.table) ? unpacked_marks(atom.alias) : sql::pass(mark_fields(), atom.alias);
}

std::size_t Planner::source_of(const TablePtr& table) {
  const auto found =
      std::find_if(sources_.begin(), sources_.end(), [&](const MarkSource& source) { return source.table == table; });
  if (found != sources_.end()) return found - sources_.begin();
  sources_.push_back({table});
  return sources_.size() - 1;
}

AtomData Planner::data_of(const Atom& atom, const std::vector<Expr>& read) const {
  if (!atom.table || !atom.table->keyed() || trusting_) return {.clean = true, .repeats_keys = true};
  const Table& table = *atom.table;
  const MarkStats* stats = stats_of(table);
  const auto disagrees = [&](const std::string& column) {
    return stats != nullptr ? has(stats->disagreeing, column)
                            : column == kWeight || !table.in_key(find_field(table.fields, column));
  };
  bool seen = Marking(table, semiring_).weighted() && semiring_ != Semiring::Boolean && disagrees(kWeight);
  for (const Expr& expr : read) {
    seen = seen || contains(expr, [&](const Expr& node) {
             return node.kind == Expr::Kind::Column && node.table == atom.alias && disagrees(node.name);
           });
  }
  return {(stats != nullptr && stats->conflicts == 0) || (!seen && switches_.quiet_columns),
          stats == nullptr || stats->null_keys > 0, stats != nullptr && marks_.at(&table).skipped};
}

std::optional<Expr> Planner::weight_of(const Atom& atom) {
  if (!semiring_ || semiring_ == Semiring::Boolean) return {};
  if (atom.relation) {
    const std::optional<Expr>& weight = relation(atom.relation).weight;
    return weight ? std::optional(column_of(atom.alias, *weight)) : std::nullopt;
  }
  const Marking marking(*atom.table, semiring_);
  return marking.weighted() ? std::optional(sql::column(atom.alias, kWeight, marking.fact_fields().back().type))
                            : std::nullopt;
}

Step Planner::scan_step(const TablePtr& table, Part part) {
  const auto stored = marks_.find(table.get());
  const Marking marking(*table, semiring_,
                        stored != marks_.end() && !trusting_ ? stored->second.columns : std::nullopt);
  const Cte::Hint hint = switches_.pushdown ? Cte::Hint::Inline : Cte::Hint::Once;
  if (!table->keyed() || trusting_) return program_.add(table->name + " rows", marking.rows(), hint);

  // A filter that drops nothing would still make the engine expect fewer rows.
  const bool is_cached = stored != marks_.end() && !stored->second.whole.empty();
  const bool unfiltered =
      part == Part::All ||
      (part == Part::Marked ? is_cached : stored != marks_.end() && stored->second.stats.conflicts == 0);
  const Expr fact = sql::column("", kFact, Type::bigint());
  const Expr first = sql::any_of({sql::is_null(fact), sql::equal(fact, sql::column("", kBlock, Type::bigint()))});
  const Expr wanted = unfiltered                ? sql::boolean(true)
                      : part == Part::OneOfEach ? first
                      : part == Part::Marked    ? sql::not_null(fact)
                                                : sql::is_null(fact);
  const std::string name = table->name + (part == Part::All         ? " marked"
                                          : part == Part::OneOfEach ? " keys once"
                                          : part == Part::Marked    ? " rivals"
                                                                    : " clean");
  std::vector<Field> fields = marking.marked_fields();
  if (part == Part::All && reads_packed(*table)) fields.push_back({kPacked, Type::bigint()});
  const auto filtered = [&](const Source& source) { return sql::select(sql::pass(fields), source, wanted); };
  if (is_cached)
    return program_.add(name, filtered(sql::table(part == Part::Marked ? stored->second.facts : stored->second.whole)),
                        hint);
  if (stored != marks_.end() && stored->second.stats.repeated_keys == 0 && part != Part::Marked)
    return program_.add(name, marking.other_rows({}, true), hint);

  const bool has_marks = stored != marks_.end() && !stored->second.facts.empty();
  if (!has_marks && !computed_marks_.contains(table.get())) {
    const Source keys = program_.add(table->name + " repeated keys", marking.repeated_keys()).source();
    computed_marks_[table.get()] = {
        keys, program_.add(table->name + " repeated facts", marking.repeated_facts(keys)).source()};
  }
  const auto [keys, facts] = has_marks ? std::pair(sql::table(stored->second.keys), sql::table(stored->second.facts))
                                       : computed_marks_[table.get()];
  if (part == Part::Marked) return program_.add(name, filtered(facts), hint);
  return program_.add(name, sql::union_all({marking.other_rows(keys, has_marks), filtered(facts)}), hint);
}

Source Planner::scan(const TablePtr& table, Part part, const std::string& alias) {
  const bool as_stored = !table->keyed() || trusting_;
  if (as_stored && !Marking(*table, semiring_).weighted()) return sql::table(table->path, alias);
  const std::pair key(table.get(), as_stored ? Part::All : part);
  if (!scans_.contains(key)) scans_.emplace(key, scan_step(table, part));
  return scans_.at(key).source(alias);
}

}  // namespace surebound
