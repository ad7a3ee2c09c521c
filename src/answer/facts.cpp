#include "answer/facts.h"

#include "base/text.h"
#include "syntax/build.h"

namespace surebound {

Step reach_facts(Planner& planner, Runner& runner, const TablePtr& table, Planner::Part part) {
  const Marking marking(*table, planner.semiring());
  const std::vector<Field> fields = table->keyed() ? marking.marked_fields() : marking.fact_fields();
  Step facts = planner.program().add("facts", sql::select(sql::pass(fields), planner.scan(table, part, "t")));
  runner.reach(facts);
  return facts;
}

std::vector<Item> shown_facts(const Table& table, const Step& facts, const std::string& alias) {
  std::vector<Item> items = sql::pass(table.fields, alias);
  if (table.weight) items[*table.weight].expr = facts.column(kWeight, alias);
  return items;
}

void fetch_rivals(Prepared& prepared, const std::vector<BlockId>& ids, std::vector<Conflict>& conflicts) {
  duck::Connection& connection = prepared.session.connection();
  connection.run("CREATE TEMP TABLE __sb_blamed (source BIGINT, block BIGINT, place BIGINT)");
  duck::Appender appender(connection, "__sb_blamed");
  for (std::size_t place = 0; place < ids.size(); ++place) {
    for (const Wide cell : {Wide(ids[place].source), Wide(ids[place].block), Wide(place)}) appender.add_integer(cell);
    appender.end_row();
  }
  appender.finish();

  Planner planner(prepared.plan.program, prepared.session.marks(), prepared.query.semiring, {});
  for (std::size_t source = 0; source < prepared.plan.sources.size(); ++source) {
    const TablePtr& table = prepared.plan.sources[source].table;
    if (!has_any(ids, [&](const BlockId& id) { return id.source == source; })) continue;
    const Marking marking(*table, prepared.query.semiring);
    const Step rivals = reach_facts(planner, prepared.runner, table, Planner::Part::Marked);
    std::vector<Item> items = shown_facts(*table, rivals, "r");
    if (marking.weighted() && !table->weight) items.push_back({rivals.column(kWeight, "r"), "_copies"});
    const std::vector<Column> columns = columns_of(sql::fields_of(items));
    items.push_back({sql::column("b", "place", Type::bigint()), "__sb_place"});
    const Expr blamed = sql::all_of({sql::equal(sql::column("b", "source"), sql::integer(source)),
                                     sql::equal(sql::column("b", "block"), rivals.column(kBlock, "r"))});
    Select select = sql::select(
        items, sql::join(rivals.source("r"), Source::Join::Inner, sql::table({"__sb_blamed"}, "b"), blamed));
    select.order = {{rivals.column(kFact, "r")}};
    Rows rows(prepared.session.rows(prepared.runner.local(std::move(select)), columns_of(sql::fields_of(items))));
    for (Row row; rows.next(row);) {
      Conflict& conflict = conflicts[std::stoul(row.back().text)];
      row.pop_back();
      if (conflict.rivals.empty())
        conflict = {table->name, columns, table->key, {}, {}, conflict.swing, conflict.lines};
      conflict.rivals.push_back(row);
    }
  }
  for (Conflict& conflict : conflicts) {
    for (std::size_t i = 0; i < conflict.columns.size(); ++i) {
      if (has_any(conflict.rivals, [&](const Row& rival) { return rival[i] != conflict.rivals[0][i]; }))
        conflict.differing.push_back(i);
    }
  }
}

Rows repaired_table(Prepared& prepared, Planner& planner, const TablePtr& table,
                    const std::vector<std::pair<std::int64_t, std::uint32_t>>& choices) {
  duck::Connection& connection = prepared.session.connection();
  const Marking marking(*table, prepared.query.semiring);
  const Step facts = reach_facts(planner, prepared.runner, table, Planner::Part::All);
  Select kept = sql::select(shown_facts(*table, facts, "f"), facts.source("f"));
  if (table->weight && table->fields[*table->weight].type == Type::boolean())
    kept.items[*table->weight].expr = sql::boolean(true);
  if (table->keyed()) {
    const std::string chosen = fresh_relation_name();
    connection.run(concat("CREATE TEMP TABLE ", chosen, " (block BIGINT, fact BIGINT)"));
    duck::Appender appender(connection, chosen);
    for (const auto& [block, value] : choices) {
      appender.add_integer(block);
      appender.add_integer(block + value);
      appender.end_row();
    }
    appender.finish();
    const Expr block = facts.column(kBlock, "f");
    kept.from = sql::join(*kept.from, Source::Join::Left, sql::table({chosen}, "c"),
                          sql::equal(block, sql::column("c", "block")));
    kept.where = sql::not_distinct(facts.column(kFact, "f"), sql::coalesce(sql::column("c", "fact"), block));
  }
  const std::vector<Field> shown = sql::fields_of(kept.items);
  if (marking.weighted() && !table->weight) {
    // Without a weight column, a fact's annotation under `bag` is its number of copies.
    kept.items.push_back({sql::call("unnest", {sql::call("range", {facts.column(kWeight, "f")})}), "__sb_copy"});
    kept = sql::select(sql::pass(shown), sql::subquery(std::move(kept), "copies"));
  }
  for (const Field& key : table->key_fields())
    kept.order.push_back({sql::column(kept.from->kind == Source::Kind::Join ? "f" : "", key.name)});
  std::unique_ptr<Rows::Source> source =
      prepared.session.rows(prepared.runner.local(std::move(kept)), columns_of(shown));
  source->streams = false;
  return Rows(std::move(source));
}

}  // namespace surebound
