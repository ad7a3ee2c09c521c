// A result's columns as people read them: each pair of bounds is one range.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "surebound/rows.h"

namespace surebound::render {

/// A column of data, or a range.
struct Shown {
  std::string name;
  std::size_t low = 0;
  /// The same as `low` for data.
  std::size_t high = 0;
  std::optional<std::size_t> plain;
  bool floating = false;

  bool is_range() const { return low != high; }
};

struct ResultShape {
  explicit ResultShape(const std::vector<Column>& columns);

  bool is_certain(const Row& row) const { return !certain || row[*certain].is_true(); }
  bool is_exact(const Row& row) const { return !exact || row[*exact].is_true(); }

  std::vector<Shown> shown;
  std::optional<std::size_t> certain;
  std::optional<std::size_t> exact;
};

/// A cell for people: `NULL`, `∞`, or its text with control characters spelled out.
std::string cell_text(const Value& value);

/// Whether the plain query's value lies outside the range, so that no repair gives it.
bool plain_is_outside(const Row& row, const Shown& range);

/// The width of a range as a share of its larger end; 1 where its ends differ and are not both finite numbers.
long double spread_of(const Value& low, const Value& high);

}  // namespace surebound::render
