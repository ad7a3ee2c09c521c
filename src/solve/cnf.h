// A model's variables, gates and constraints as clauses in CaDiCaL, to which questions can be put one after another.
#pragma once

#include <memory>

#include "solve/context.h"
#include "solve/model.h"

namespace CaDiCaL {  // NOLINT(readability-identifier-naming)
class Solver;
}

namespace surebound::solve {

enum class Verdict { Satisfiable, Unsatisfiable, Unknown };

class Cnf {
 public:
  /// The model need not be clean, and outlives this. Its costs are ignored.
  Cnf(const Model& model, const Context& context);
  Cnf(const Cnf&) = delete;
  Cnf& operator=(const Cnf&) = delete;
  ~Cnf();

  /// Whether the adders for the model's limits take a reasonable amount of memory.
  static bool fits(const Model& model);

  int fresh() { return ++variables_; }
  int literal(Choice choice) const;
  /// A literal that is true exactly where all the choices are made.
  int conjunction(std::span<const Choice> choices);
  void add(std::initializer_list<int> clause) { add(std::span(clause.begin(), clause.size())); }
  void add(std::span<const int> clause);
  /// Where `condition` is true, not all the choices are made.
  void forbid(std::span<const Choice> choices, int condition);

  /// Unknown once the deadline, or a number of backtracks that is not negative, is passed.
  Verdict solve(std::span<const int> assumptions, const Context& context, int backtracks = -1);
  /// After Satisfiable.
  Repair repair();
  /// After Unsatisfiable: whether the proof used an assumption.
  bool used(int assumption);

 private:
  void add_variable(std::uint32_t size);
  void add_limit(const Limit& limit, const Context& context);
  std::vector<int> add_up(std::vector<std::vector<int>> columns, const Context& context);

  const Model& model_;
  std::unique_ptr<CaDiCaL::Solver> solver_;
  int variables_ = 0;
  int truth_;
  std::vector<int> first_;
};

}  // namespace surebound::solve
