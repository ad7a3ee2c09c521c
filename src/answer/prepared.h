// A query that is bound, its tables marked, and planned; nothing of the plan has run yet.
#pragma once

#include "answer/session.h"
#include "plan/plan.h"
#include "solve/solve.h"

namespace surebound {

struct Prepared {
  /// To be made inside Database::State::run.
  Prepared(Database::State& state, const Query& asked, const QueryOptions& given, Marked marked = {});
  Prepared(const Prepared&) = delete;
  Prepared& operator=(const Prepared&) = delete;

  /// Some table was left unmarked, as only the plan for certain rows allows.
  bool lacks_marks() const;
  /// Computes Plan::lines into a table, and with it what the solver may read again.
  void store_lines();
  /// The number of stored lines that meet a condition.
  long long count_lines(const Expr& condition);
  /// The solver's budget, from now. Without the solver, its time is up at once.
  solve::Budget budget() const;
  /// The result, from the lines as they now are.
  Answer answer();

  QueryOptions options;
  Session session;
  BoundQuery query;
  Plan plan;
  Runner runner;
};

}  // namespace surebound
