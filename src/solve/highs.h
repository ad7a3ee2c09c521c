// HiGHS, behind one call that can be stopped at any moment.
#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "solve/context.h"

namespace surebound::solve {

inline constexpr double kUnbounded = std::numeric_limits<double>::infinity();

/// Minimize a linear cost over columns between 0 and 1.
struct Program {
  using Row = std::vector<std::pair<int, double>>;

  int add_column(bool is_integer) {
    costs.push_back(0);
    integer.push_back(is_integer ? 1 : 0);
    return static_cast<int>(costs.size()) - 1;
  }
  /// A row names each column once.
  void add_row(double at_least, const Row& row, double at_most) {
    row_starts.push_back(static_cast<int>(columns.size()));
    row_lower.push_back(at_least);
    row_upper.push_back(at_most);
    for (const auto& [column, factor] : row) {
      columns.push_back(column);
      factors.push_back(factor);
    }
  }

  std::vector<double> costs;
  std::vector<int> integer;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<int> row_starts;
  std::vector<int> columns;
  std::vector<double> factors;
};

/// What HiGHS claims, in floating point.
struct ProgramOutcome {
  enum class Status { Stopped, Optimal, Infeasible, Failed };

  Status status = Status::Stopped;
  double bound = -kUnbounded;
  /// Empty if none was found.
  std::vector<double> solution;
};

/// Asks HiGHS to stop after `seconds`, and stops waiting for it at the context's deadline. `start` may be empty.
ProgramOutcome run_highs(const Program& program, const std::vector<double>& start, double seconds,
                         const Context& context);

}  // namespace surebound::solve
