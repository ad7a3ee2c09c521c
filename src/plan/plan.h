// The plan of a whole query, in two halves. `lines` has one row for each possible line, with the fold's bounds; the
// solver may tighten a stored copy of it. `result` turns the lines into what the user sees.
#pragma once

#include "plan/grouping.h"
#include "surebound/rows.h"

namespace surebound {

/// Columns of Plan::lines, beside the keys and the quantities.
constexpr const char* kCertain = "__sb_certain";
/// The line is proven possible, and kCertain is proven right.
constexpr const char* kDecided = "__sb_decided";
constexpr const char* kLoose = "__sb_loose";

struct PlanOptions {
  Switches switches;
  bool certain_only = false;
  bool compare = false;
};

struct Plan {
  Program program;
  std::vector<MarkSource> sources;
  Grouping grouping;
  /// The query's aggregates, then a semiring's annotation; one for each of Grouping::measured.
  std::vector<Item> aggregates;
  /// What is bounded as a whole: an aggregate, or a form over several (plan/form.h). `lines` has its name with `_low`,
  /// `_high` and `_exact`.
  std::vector<Item> quantities;
  /// The query's outputs, over keys and quantities. Under a semiring the last is `_value`.
  std::vector<Item> outputs;

  /// The one line stands whether or not the join has a row.
  bool total = false;

  Step lines;
  Select result;
  std::vector<Column> columns;
  /// Every line is exact, whatever the data.
  bool always_exact = false;
  std::vector<std::string> notes;

  /// The quantity that a Range names; null for a subquery's, and for any other expression.
  const Item* quantity_named(const Expr& range) const;
};

/// Whether some item is an expression over ranges, and not just the name of one.
bool computes_with_ranges(const std::vector<Item>& items);

Plan plan_query(const BoundQuery& query, const MarkMap& marks, const PlanOptions& options);

}  // namespace surebound
