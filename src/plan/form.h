// The expressions over aggregates that the solver can make exact: linear ones, and ratios of linear ones.
#pragma once

#include "syntax/tree.h"

namespace surebound {

enum class Form {
  Fixed,   ///< A number that reads no aggregate.
  Linear,  ///< Sums and counts, each times a fixed number, plus a fixed number.
  Ratio,   ///< One linear form over another, times and plus fixed numbers. An average is one.
  Other,
};

/// The expression names `aggregates` by their aliases.
Form form_of(const Expr& expr, const std::vector<Item>& aggregates);
/// The index of the aggregate that a Range names; nothing for any other expression.
std::optional<std::size_t> aggregate_named(const Expr& expr, const std::vector<Item>& aggregates);
/// Whether SQL's value of the form is the double nearest to its exact value, as it is after one division of integers.
bool rounds_once(const Expr& form);
/// Whether it is nullif(x, 0).
bool guards_zero(const Expr& divisor);

}  // namespace surebound
