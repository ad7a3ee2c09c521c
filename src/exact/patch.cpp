#include "exact/patch.h"

#include "base/text.h"
#include "sql/quote.h"

namespace surebound {

void apply_patches(Runner& runner, const Plan& plan, const std::vector<Line>& lines,
                   const std::vector<Patch>& patches) {
  std::string columns = "line BIGINT, impossible BOOLEAN, certain BOOLEAN, decided BOOLEAN";
  std::string changes =
      concat(kCertain, " = ", kCertain, " OR p.certain, ", kDecided, " = ", kDecided, " OR p.decided");
  for (std::size_t i = 0; i < plan.quantities.size(); ++i) {
    const std::string& name = plan.quantities[i].alias;
    for (const char* side : {"_low", "_high"}) {
      const std::string own = concat("q", i, side);
      columns += concat(", ", own, " VARCHAR, ", own, "_exact BOOLEAN");
      const std::string found = concat("CAST(p.", own, " AS ", plan.lines.column(name + side).type.name, ")");
      // Both functions skip NULL, which here is either no news or the widest bound there is.
      changes += concat(", ", quote_name(name + side), " = CASE WHEN p.", own, "_exact THEN ", found, " ELSE ",
                        side[1] == 'l' ? "greatest" : "least", "(l.", quote_name(name + side), ", ", found, ") END");
    }
    changes += concat(", ", quote_name(name + "_exact"), " = l.", quote_name(name + "_exact"), " OR (p.q", i,
                      "_low_exact AND p.q", i, "_high_exact)");
  }

  duck::Connection& connection = runner.connection();
  connection.run(concat("CREATE OR REPLACE TEMP TABLE __sb_patches (", columns, ")"));
  duck::Appender appender(connection, "__sb_patches");
  for (std::size_t i = 0; i < lines.size(); ++i) {
    using enum Found::State;
    const Patch& patch = patches[i];
    const bool certain = patch.avoidable == No;
    for (const std::int64_t cell : {lines[i].id, std::int64_t{patch.possible == No}, std::int64_t{certain},
                                    std::int64_t{certain || (patch.possible == Yes && patch.avoidable == Yes)}}) {
      appender.add_integer(cell);
    }
    for (const auto& sides : patch.sides) {
      for (std::size_t side = 0; side < 2; ++side) {
        sides && (*sides)[side].bound ? appender.add_text(*(*sides)[side].bound) : appender.add_null();
        appender.add_integer(sides && (*sides)[side].state == Reached::State::Exact ? 1 : 0);
      }
    }
    appender.end_row();
  }
  appender.finish();
  const std::string table = quote_name(plan.lines.name);
  connection.run(concat("DELETE FROM ", table, " WHERE rowid IN (SELECT line FROM __sb_patches WHERE impossible)"));
  connection.run(concat("UPDATE ", table, " AS l SET ", changes, " FROM __sb_patches AS p WHERE l.rowid = p.line"));
}

}  // namespace surebound
