// The logic in which worst cases are written, and its circuits. docs/theory.md explains both.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "surebound/database.h"

namespace surebound {

namespace logic {
struct Node;
struct Network;
}  // namespace logic

/// A formula of L_K, or of first-order logic under semiring semantics.
class Formula {
 public:
  /// Throws for text that is no formula.
  explicit Formula(std::string_view text);
  /// For the library's own use.
  explicit Formula(logic::Node tree);
  const logic::Node& tree() const { return *tree_; }

  /// Reads back as the same formula.
  std::string text() const;
  std::string latex() const;
  /// In the order in which they first occur.
  std::vector<std::string> free_variables() const;

  /// A formula of the same value in which no `min` has a guard.
  Formula expanded() const;
  /// A first-order formula, in negation normal form, that holds on the support just where this one is not the zero.
  Formula to_first_order() const;
  /// Reads this as a first-order formula, and gives one of L_K that is not the zero just where that holds.
  Formula from_first_order() const;

 private:
  std::shared_ptr<const logic::Node> tree_;
};

/// The free variables and `_value`, for each binding where that is not the zero. Keys play no part.
Rows evaluate(Database& database, const Formula& formula, Semiring semiring);

/// A formula unrolled into gates, with an annotation on each input.
class Circuit {
 public:
  /// For every database with `size` values. All inputs start at the zero.
  static Circuit for_domain(const Formula& formula, std::size_t size, Semiring semiring);
  /// For the facts at hand, whose annotations the inputs start with.
  static Circuit grounded(Database& database, const Formula& formula, Semiring semiring);
  static Circuit from_json(std::string_view text);

  Circuit(Circuit&&) noexcept;
  Circuit& operator=(Circuit&&) noexcept;
  ~Circuit();

  /// The wires on the longest path to an output.
  std::size_t depth() const;
  /// The number of gates, inputs included.
  std::size_t size() const;
  std::size_t inputs() const;
  /// One for each binding of the free variables.
  std::size_t outputs() const;
  bool is_grounded() const;
  Semiring semiring() const;
  std::string formula() const;

  std::string json() const;
  std::string dot() const;

  /// Reads the same annotations in another semiring. To and from `boolean`, a fact that is there gets the one.
  void set_semiring(Semiring semiring);
  /// Annotates one input: annotate("R('a', 1)", "0.5"). A bare name other than NULL stands for that text.
  void annotate(std::string_view fact, const std::string& annotation);
  /// Takes all annotations from tables. Inputs that are not among their facts get the zero.
  void annotate(Database& database);
  /// As `surebound::evaluate`, under the inputs' annotations. The variables' values are text.
  Rows evaluate() const;

 private:
  explicit Circuit(logic::Network network);

  std::unique_ptr<logic::Network> network_;
};

}  // namespace surebound
