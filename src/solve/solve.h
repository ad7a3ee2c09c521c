// The solver's questions. All arithmetic that decides a result is exact, and overflow is an error. Every call is
// anytime, and may be made from several threads at once.
#pragma once

#include <chrono>
#include <string>

#include "base/control.h"
#include "solve/problem.h"

namespace surebound::solve {

struct Budget {
  /// Past it, a call still does its linear work, and so returns sound bounds and mostly a repair.
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  /// Polled often; when it is cancelled, the call throws. May be null.
  const Control* control = nullptr;
  /// For the components of one call.
  int threads = 1;
  /// Methods to leave unused, from `method_names`. Other names are ignored.
  std::vector<std::string> without;
};

std::vector<std::string> method_names();

template <typename Number>
struct Outcome {
  /// Proven: the space admits no repair. The other fields then mean nothing.
  bool impossible = false;
  /// Proven: no admitted repair does better.
  Number bound{};
  /// The value of `repair`, the best admitted one found, if any was.
  std::optional<Number> found;
  Repair repair;

  bool exact() const { return impossible || found == bound; }
};

enum class Goal { Least, Greatest };

/// Any admitted repair; `bound` and `found` are 0.
Outcome<Wide> find_repair(const Space& space, const Budget& budget);

/// The value of a repair is the sum of the weights of the terms that hold.
Outcome<Wide> optimize_sum(const Space& space, const Terms& terms, Goal goal, const Budget& budget);

/// The value of a repair is the greatest weight among the terms that hold, or 0 if none does. Weights are positive.
Outcome<Wide> optimize_max(const Space& space, const Terms& terms, Goal goal, const Budget& budget);

/// In lowest terms, with a positive denominator.
struct Fraction {
  Wide numerator = 0;
  Wide denominator = 1;

  friend bool operator==(const Fraction&, const Fraction&) = default;
};

/// The value of a repair is the quotient of two sums. The caller sees to it, by the space's `required` or `limits`,
/// that the divisor is positive in every admitted repair.
Outcome<Fraction> optimize_ratio(const Space& space, const Terms& dividend, const Terms& divisor, Goal goal,
                                 const Budget& budget);

/// Sets the gates of a repair from its other choices.
void settle_gates(const std::vector<Gate>& gates, Repair& repair);
/// The weights of the terms that hold, whose magnitudes must add up without overflow.
Wide sum_of(const Terms& terms, const Repair& repair);

}  // namespace surebound::solve
