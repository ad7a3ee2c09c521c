#include "exact/lineage_rows.h"

#include "base/limits.h"
#include "base/text.h"
#include "plan/form.h"
#include "syntax/build.h"

namespace surebound {
namespace {

constexpr const char* kLineId = "__sb_line";

Expr qualified(const Expr& expr, const std::string& alias) {
  return substitute(
      expr, [&](const Expr& node) { return is_column(node) ? std::optional(column_of(alias, node)) : std::nullopt; });
}

void append_number(NumberColumn& column, const duck::Chunk& chunk, std::size_t index, std::size_t row) {
  const bool present = !chunk.is_null(index, row);
  column.present.push_back(present);
  if (column.floating) {
    column.reals.push_back(present ? chunk.real(index, row) : 0);
  } else {
    column.units.push_back(present ? chunk.integer(index, row) : 0);
  }
}

void check_lineage_size(long long rows) {
  if (rows <= limits::kLineageRows) return;
  throw Error(ErrorCode::Limit, concat("the lineage has more than ", counted(limits::kLineageRows, "row")),
              "narrow the query");
}

/// The children-first fold has avoided a join that may be far too large, so that is measured before it is grouped.
void check_join_size(Runner& runner, const Joined& joined) {
  std::vector<Expr> marked;
  for (const Slot& slot : joined.slots) marked.push_back(sql::not_null(slot.fact));
  Select rows =
      sql::select({{sql::integer(1), "one"}}, joined.from, sql::all_of({joined.where, sql::any_of(std::move(marked))}));
  rows.limit = limits::kLineageRows + 1;
  check_lineage_size(std::stoll(
      runner.rows(sql::select({{sql::count_rows(), "marked"}}, sql::subquery(std::move(rows), "joined")))[0][0].text));
}

class LineageFetcher {
 public:
  LineageFetcher(Runner& runner, const Plan& plan, const Expr& chosen) : runner_(runner), plan_(plan) {
    const Expr id = sql::column("", "rowid", Type::bigint());
    chosen_ = runner.program().add(
        "chosen lines",
        sql::select(joined<Item>({{id, kLineId}}, sql::pass(plan.lines.fields)), plan.lines.source(), chosen),
        Cte::Hint::Inline);
  }

  LineageRows fetch(const std::vector<Expr>& having) {
    for (const Expr& condition : having) collect(condition);
    for (const Item& quantity : plan_.quantities) collect(quantity.expr);
    fetch_lines();
    if (result_.lines.empty()) return std::move(result_);

    if (plan_.grouping.children_first) check_join_size(runner_, plan_.grouping.joined);
    const Lineage& lineage = plan_.grouping.lineage;
    std::vector<Expr> numbers;
    const auto add = [&](Expr number) {
      numbers.push_back(std::move(number));
      return numbers.size() - 1;
    };
    const auto read = [&](const Expr& aggregate) { return qualified(lineage.reading(aggregate), "l"); };
    for (std::size_t i = 0; i < plan_.aggregates.size(); ++i) {
      const Measured& measured = plan_.grouping.measured[i];
      AggregateColumns& columns = result_.aggregates.emplace_back();
      if (measured.row_sum.kind == Expr::Kind::Aggregate) columns.sum = add(read(measured.row_sum));
      if (measured.row_count.kind == Expr::Kind::Aggregate) columns.count = add(read(measured.row_count));
      if (measured.row_best.kind == Expr::Kind::Aggregate) {
        const Expr value = read(measured.row_best);
        const Direction worst_first{measured.row_best.name == "min"};
        columns.rank = add(sql::when(sql::not_null(value), sql::window("dense_rank", {}, {}, {{value, worst_first}})));
        columns.ranked = ranked_values(lineage, value, worst_first);
      }
      if (measured.by_value) {
        const Field& value = measured.by_value->keys.back();
        columns.by_value =
            rows_of(*measured.by_value,
                    {sql::window("dense_rank", {}, {}, {{sql::column("l", value.name, value.type)}})}, true);
      }
    }
    for (auto& [comparison, column] : result_.thresholds) {
      const bool first = is_ranged(comparison.args[0]);
      const Expr& best =
          plan_.grouping.measured[*aggregate_named(comparison.args[first ? 0 : 1], plan_.aggregates)].row_best;
      const Expr constant = qualified(comparison.args[first ? 1 : 0], "c");
      const auto is = [&](const char* relation) { return sql::compare(read(best), relation, constant); };
      column = add(sql::when(
          is("="), sql::integer(0),
          sql::when(is(best.name == "max" ? ">" : "<"), sql::integer(1), sql::when(is("<>"), sql::integer(-1)))));
    }
    result_.rows = rows_of(lineage, numbers, false);
    for (const MarkSource& source : plan_.sources) {
      MarkedRows& ways = result_.ways.emplace_back();
      if (source.table) continue;
      runner_.reach(source.ways);
      ways = read_rows(source.ways.source("l"), source.ways.column(source.ways.fields[0].name, "l"), source.slots, {},
                       false);
    }
    return std::move(result_);
  }

 private:
  void collect(const Expr& expr) {
    if (!is_ranged(expr)) {
      if (!has_any(result_.constants, [&](const Expr& known) { return same(known, expr); }))
        result_.constants.push_back(expr);
      return;
    }
    const Expr plain = as_comparisons(expr);
    for (std::size_t side = 0; sql::is_comparison(plain) && side < 2; ++side) {
      const auto index = aggregate_named(plain.args[side], plan_.aggregates);
      const bool extreme = index && plan_.grouping.measured[*index].row_best.kind == Expr::Kind::Aggregate;
      const bool recast =
          plain.args[side].type.kind == Type::Kind::Text && plain.args[1 - side].type != plain.args[side].type;
      if (extreme && !recast && !is_ranged(plain.args[1 - side])) result_.thresholds.emplace_back(plain, 0);
    }
    for (const Expr& arg : plain.args) collect(arg);
  }

  void fetch_lines() {
    std::vector<Item> items = sql::pass({{kLineId}, {kCertain}, {kDecided}});
    for (const Item& quantity : plan_.quantities)
      items.push_back({sql::holds(chosen_.column(quantity.alias + "_exact")), ""});
    const std::size_t flags = items.size();
    for (const Expr& constant : result_.constants)
      items.push_back({duck::is_readable(constant.type) ? constant : sql::cast(constant, Type::text()), ""});
    duck::Result rows = runner_.connection().run(runner_.local(sql::select(items, chosen_.source())));
    while (const auto chunk = rows.next()) {
      for (std::size_t row = 0; row < chunk->size(); ++row) {
        Line& line = result_.lines.emplace_back(Line{static_cast<std::int64_t>(chunk->integer(0, row)),
                                                     chunk->integer(1, row) != 0, chunk->integer(2, row) != 0});
        for (std::size_t i = 3; i < flags; ++i) line.exact.push_back(chunk->integer(i, row) != 0);
        for (std::size_t i = flags; i < items.size(); ++i) line.constants.push_back(chunk->value(i, row));
      }
    }
  }

  /// The lineage as `l`, joined to the chosen lines as `c`.
  Source of_chosen(const Lineage& lineage) {
    runner_.reach(lineage.step);
    std::vector<Expr> same_line;
    for (const Field& key : plan_.grouping.keys)
      same_line.push_back(
          sql::not_distinct(sql::column("l", key.name, key.type), sql::column("c", key.name, key.type)));
    return sql::join(lineage.step.source("l"), Source::Join::Inner, chosen_.source("c"),
                     sql::all_of(std::move(same_line)));
  }

  std::vector<std::string> ranked_values(const Lineage& lineage, const Expr& value, Direction direction) {
    // The ranks are read by a second statement, which should not run the join again.
    runner_.keep(lineage.step);
    Select values = sql::select({{sql::cast(value, Type::text()), "text"}}, of_chosen(lineage), sql::not_null(value));
    values.group = {value};
    values.order = {{value, direction}};
    std::vector<std::string> texts = {""};
    duck::Result rows = runner_.connection().run(runner_.local(std::move(values)));
    while (const auto chunk = rows.next()) {
      for (std::size_t row = 0; row < chunk->size(); ++row) texts.emplace_back(chunk->text(0, row));
    }
    return texts;
  }

  MarkedRows rows_of(const Lineage& lineage, const std::vector<Expr>& numbers, bool by_number) {
    return read_rows(of_chosen(lineage), chosen_.column(kLineId, "c"), lineage.slots, numbers, by_number);
  }

  /// In a fixed order, so that the same question gets the same witness.
  MarkedRows read_rows(Source from, const Expr& owner, const std::vector<Slot>& slots, const std::vector<Expr>& numbers,
                       bool by_number) {
    MarkedRows rows;
    Select select = sql::select({{owner, ""}}, std::move(from));
    select.order = {{owner}};
    if (by_number) select.order.push_back({numbers[0]});
    for (const Expr& number : numbers) {
      select.items.push_back({number, ""});
      rows.columns.push_back({.scale = number.type.scale, .floating = number.type.kind == Type::Kind::Float});
    }
    for (const Slot& slot : slots) {
      extend(select.items,
             {{qualified(slot.block, "l"), ""}, {qualified(slot.fact, "l"), ""}, {qualified(slot.size, "l"), ""}});
      select.order.push_back({qualified(slot.fact, "l")});
    }
    duck::Result result = runner_.connection().stream(runner_.local(std::move(select)));
    RowRange* run = nullptr;
    std::int64_t last_owner = 0;
    while (const auto chunk = result.next()) {
      runner_.connection().control().check();
      check_lineage_size(row_count_ += chunk->size());
      for (std::size_t row = 0; row < chunk->size(); ++row) {
        const auto number = [&](std::size_t column) { return static_cast<std::int64_t>(chunk->integer(column, row)); };
        if (run == nullptr || number(0) != last_owner)
          run = &(rows.runs[last_owner = number(0)] = {rows.ends.size(), rows.ends.size()});
        ++run->end;
        for (std::size_t i = 0; i < numbers.size(); ++i) append_number(rows.columns[i], *chunk, 1 + i, row);
        for (std::size_t i = 0, at = 1 + numbers.size(); i < slots.size(); ++i, at += 3) {
          if (chunk->is_null(at, row)) continue;
          rows.marks.push_back({number(at), static_cast<std::uint32_t>(number(at + 1) - number(at)),
                                static_cast<std::uint32_t>(number(at + 2)), static_cast<std::uint16_t>(slots[i].source),
                                static_cast<std::uint16_t>(i)});
        }
        rows.ends.push_back(rows.marks.size());
      }
    }
    return rows;
  }

  Runner& runner_;
  const Plan& plan_;
  Step chosen_;
  LineageRows result_;
  long long row_count_ = 0;
};

}  // namespace

LineageRows fetch_lineage(Runner& runner, const Plan& plan, const std::vector<Expr>& having, const Expr& chosen) {
  return LineageFetcher(runner, plan, chosen).fetch(having);
}

}  // namespace surebound
