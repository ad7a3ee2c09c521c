// Comparing values, and the semirings, written out once more for the oracle alone.
#pragma once

#include <string>

#include "surebound/query.h"
#include "surebound/value.h"

namespace surebound::test {

/// A boolean counts as 0 or 1. A long double tells apart amounts near 10^15 that differ by a cent.
long double number_of(const Value& value);
/// Below, at or above zero. Numbers within `tolerance`, as a share of the larger, are equal. NULL is the least.
int compare(const Value& a, const Value& b, long double tolerance = 0);
/// The same text for rows that GROUP BY would put together.
std::string identity_of(const Row& row);

/// Annotations are numbers; `boolean` has 0 and 1.
struct Algebra {
  Semiring semiring;

  long double zero() const;
  long double one() const;
  long double plus(long double a, long double b) const;
  long double times(long double a, long double b) const;
  Value value(long double annotation) const;
};

}  // namespace surebound::test
