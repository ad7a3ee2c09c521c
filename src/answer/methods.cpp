#include "answer/methods.h"

#include "base/text.h"
#include "semiring/all.h"
#include "sql/print.h"

namespace surebound {
namespace {

class MethodChooser {
 public:
  MethodChooser(const Prepared& prepared, std::vector<Explanation::Method>& methods)
      : prepared_(prepared), joined_(prepared.plan.grouping.joined), methods_(methods) {
    const BoundQuery& query = prepared.query;
    for (const std::size_t atom : joined_.order) {
      const bool doubtful = query.join.atoms[atom].table && !joined_.data[atom].clean;
      if (doubtful) doubtful_.push_back(query.join.atoms[atom].label);
      if (doubtful && !tables_.insert(query.join.atoms[atom].table.get()).second) self_join_ = true;
    }
  }

  void add_certainty() {
    if (prepared_.query.total && prepared_.query.having.empty()) {
      add("_certain", true, "An aggregate without GROUP BY has its line in every repair.");
    } else if (!prepared_.query.having.empty()) {
      add("_certain", false, "HAVING is decided from the bounds, unless they straddle its condition.");
    } else {
      add_worst("_certain", prepared_.plan.grouping.promised);
    }
  }

  void add_aggregate(const Expr& aggregate, const Measured& measured, const std::string& low, const std::string& high) {
    if (aggregate.name == "min" || aggregate.name == "max") {
      add_worst(aggregate.name == "max" ? low : high, measured.promised);
      add_best_row(aggregate.name == "max" ? high : low);
    } else if ((aggregate.name == "avg" || aggregate.distinct) && !joined_.slots.empty()) {
      const char* reason = aggregate.distinct
                               ? "One choice can bear on several values, which the fold counts one at a time."
                               : "A choice moves both the sum and the count, and the fold bounds them apart.";
      for (const std::string& bound : {low, high}) add(bound, false, reason);
    } else {
      const bool signed_values = aggregate.name == "sum" && !prepared_.query.semiring && joined_.slots.size() > 1;
      const std::string caveat = signed_values ? " A line with negative values goes to the solver all the same." : "";
      add_worst(low, measured.promised, caveat);
      add(high, is_exact(measured.promised.high),
          is_exact(measured.promised.high)
              ? why_exact("the best choices in different blocks never compete") + caveat
              : why_not("The best choices in different blocks can compete for the same block of another table."));
    }
  }

  void add_best_row(const std::string& bound) {
    add(bound, joined_.only_tables,
        joined_.only_tables ? "It is that of the best joined row, which some repair keeps." : why_not(""));
  }

  void add_worst(const std::string& bound, Exactness promised, const std::string& caveat = {}) {
    const bool null_keys = has_any(joined_.data, [](const AtomData& atom) { return atom.null_keys; });
    add(bound, is_exact(promised.low),
        is_exact(promised.low) ? why_exact("none is attacked by a later one") + caveat
                               : why_not(concat("The tables in conflict attack each other",
                                                null_keys ? ", or keys that are NULL determine too little." : ".")));
  }

 private:
  bool is_exact(bool promised) const { return promised || (joined_.only_tables && doubtful_.size() <= 1); }

  std::string why_exact(const std::string& property) const {
    if (doubtful_.empty()) return "The query sees no conflict.";
    if (doubtful_.size() == 1)
      return concat("Only the conflicts of ", doubtful_[0], " matter, and each is settled on its own.");
    return concat("The tables in conflict are folded in the order ", join(doubtful_, ", "), ", and ", property, ".");
  }

  std::string why_not(const std::string& otherwise) const {
    if (!joined_.only_tables)
      return "A subquery or a union has conflicts of its own, which the fold takes to be independent of the others.";
    return self_join_ ? "A table in conflict is used twice, and the fold lets each use choose on its own." : otherwise;
  }

  void add(const std::string& bound, bool by_fold, const std::string& reason) {
    methods_.push_back({bound,
                        by_fold                    ? "fold"
                        : prepared_.options.solver ? "fold, then solver"
                                                   : "fold, sound but perhaps not tight",
                        reason});
  }

  const Prepared& prepared_;
  const Joined& joined_;
  std::vector<Explanation::Method>& methods_;
  std::vector<std::string> doubtful_;
  std::set<const Table*> tables_;
  bool self_join_ = false;
};

Explanation::Table table_state(const Prepared& prepared, const TablePtr& table) {
  Explanation::Table state{table->name, field_names(table->key_fields())};
  const auto marks = prepared.session.marks().find(table.get());
  if (!table->keyed()) state.conflicts = 0;
  if (marks != prepared.session.marks().end()) state.conflicts = marks->second.stats.conflicts;
  // The plan numbers the conflicts of just those tables in which the query can see some.
  state.clean = state.conflicts == 0 ||
                !has_any(prepared.plan.sources, [&](const MarkSource& source) { return source.table == table; });
  return state;
}

/// An aggregate's name in the result, or if it is only part of a column, its function's.
std::string shown_name(const Plan& plan, const Item& aggregate) {
  const auto output = std::ranges::find_if(
      plan.outputs, [&](const Item& item) { return is_column(item.expr) && item.expr.name == aggregate.alias; });
  return output != plan.outputs.end() ? output->alias : aggregate.alias;
}

}  // namespace

void add_methods(const Prepared& prepared, Explanation& explanation) {
  const Plan& plan = prepared.plan;
  const std::optional<Semiring> semiring = prepared.query.semiring;
  for (const TablePtr& table : prepared.query.tables) explanation.tables.push_back(table_state(prepared, table));

  MethodChooser chooser(prepared, explanation.methods);
  if (semiring == Semiring::Boolean) {
    chooser.add_worst("_worst", plan.grouping.promised);
    chooser.add_best_row("_best");
  }
  for (std::size_t i = 0; i < plan.aggregates.size(); ++i) {
    const std::string name = shown_name(plan, plan.aggregates[i]);
    std::pair<std::string, std::string> ends{name + "_low", name + "_high"};
    if (i >= prepared.query.aggregates.size() && semiring)
      ends = traits_of(*semiring).reversed() ? std::pair("_best", "_worst") : std::pair("_worst", "_best");
    chooser.add_aggregate(plan.aggregates[i].expr, plan.grouping.measured[i], ends.first, ends.second);
  }
  chooser.add_certainty();
  explanation.plan = print(plan.program.statement(plan.result));

  const bool needs_solver =
      has_any(explanation.methods, [](const Explanation::Method& method) { return method.method != "fold"; });
  if (explanation.query_class != "rewritable" && !needs_solver) {
    explanation.summary +=
        " On the data at hand it is easy, since some of its tables have no conflict that it can see.";
  } else if (explanation.query_class == "rewritable" && needs_solver) {
    explanation.summary += " Some of its other bounds may need the solver.";
  }
}

}  // namespace surebound
