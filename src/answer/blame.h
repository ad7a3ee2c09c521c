// The conflicts behind each line of a result: all that Database::why sums up, and that a report shows line by line.
#pragma once

#include "answer/prepared.h"

namespace surebound {

struct Blame {
  struct Line {
    /// The line's values in the result's columns of Column::Role::Data, in order.
    Row data;
    /// Indexes into Why::conflicts, each with its swing on this line, the weightiest first.
    std::vector<std::pair<std::size_t, Value>> conflicts;
  };

  Why why;
  /// Only lines that some conflict moves.
  std::vector<Line> lines;
};

/// To be called inside Database::State::run. Lines whose bounds are only sound are passed over with a note; if all are,
/// it throws ErrorCode::Unsupported.
Blame blame(Database::State& state, const Query& query, const Target& target, const QueryOptions& options);

}  // namespace surebound
