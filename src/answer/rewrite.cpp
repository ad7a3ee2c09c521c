// The plan without stored marks, as one statement.
#include "surebound/rewrite.h"

#include "answer/session.h"
#include "plan/plan.h"
#include "semiring/all.h"
#include "sql/translate.h"
#include "syntax/build.h"

namespace surebound {

RewrittenSql rewrite(Database& database, const Query& query, const std::string& dialect_name,
                     const QueryOptions& options) {
  return database.state().run([&] {
    const Dialect dialect = dialect_name.empty() ? database.state().attached.dialect() : dialect_named(dialect_name);
    Session session(database.state(), semiring_of(query));
    session.name_tables_for(dialect);
    const BoundQuery bound = session.bind(query, {Marked::Extent::Not});
    Plan plan = plan_query(bound, {}, {Switches::without(options.without), options.certain_only, options.compare});
    for (const std::string& note : plan.notes) session.control().note(note);
    for (std::size_t i = 0; bound.semiring && traits_of(*bound.semiring).reversed() && i < plan.columns.size(); ++i) {
      if (plan.columns[i].range.empty()) continue;
      Expr& cost = plan.result.items[i].expr;
      cost = sql::coalesce(sql::cast(cost, Type::real()), sql::literal("Infinity", Type::real()));
      plan.columns[i].type = "DOUBLE";
    }
    return RewrittenSql{database.state().attached.sql(plan.program.statement(plan.result), dialect), plan.columns};
  });
}

}  // namespace surebound
