// Formulas of the logic L_K, and of first-order logic under semiring semantics. docs/theory.md gives their meaning.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace surebound::logic {

struct Operand {
  enum class Kind { Variable, Number, Text };

  Kind kind = Kind::Variable;
  std::string text;

  bool is_variable() const { return kind == Kind::Variable; }
  /// The value of the domain that a constant names: 1.50, 1.5 and '1.5' name the same.
  std::string element() const;
  friend bool operator==(const Operand&, const Operand&) = default;
};

/// Variables, each once, in the order in which they first occur.
using Names = std::vector<std::string>;

struct Node {
  enum class Kind {
    Atom,    ///< `table`(`terms`).
    Equal,   ///< Of two `terms`.
    And,     ///< The product of `parts`; of none, the one.
    Or,      ///< Their sum; of none, the zero.
    Not,     ///< The one where its part is the zero, and else the zero.
    Exists,  ///< The sum of its part over `variables`.
    Min,     ///< The least value of its part; if there is a second part, over the bindings where that is not the zero.
    Forall,  ///< The product of its part.
  };

  Kind kind = Kind::And;
  std::string table;
  std::vector<Operand> terms;
  Names variables;
  std::vector<Node> parts;
  std::optional<std::size_t> position;

  const Node& body() const { return parts[0]; }
  bool is_guarded() const { return kind == Kind::Min && parts.size() == 2; }
  const Node& guard() const { return parts[1]; }
  bool is_quantifier() const { return kind == Kind::Exists || kind == Kind::Min || kind == Kind::Forall; }

  /// The same formula, wherever it was written.
  friend bool operator==(const Node& a, const Node& b) {
    return a.kind == b.kind && a.table == b.table && a.terms == b.terms && a.variables == b.variables &&
           a.parts == b.parts;
  }
};

Node atom(std::string table, std::vector<Operand> terms);
Node equality(Operand left, Operand right);
/// And or Or. Parts of the same kind are spliced in, and a lone part stands for itself.
Node connect(Node::Kind kind, std::vector<Node> parts);
Node negation(Node part);
/// With no variables, the body itself.
Node quantify(Node::Kind kind, Names variables, Node body);
Node guarded_min(Node guard, Names variables, Node body);

Names free_variables(const Node& formula);
std::size_t size_of(const Node& formula);
/// The first atom of each table. Throws if a table has two arities.
std::vector<const Node*> tables_of(const Node& formula);
/// The elements that its constants name.
Names constants_of(const Node& formula);

/// Appends the names that are not there yet.
void include(Names& names, const Names& more);
Names without(Names names, const Names& unwanted);
Names shared(Names names, const Names& others);
bool covers(const Names& names, const Names& others);

Node parse_formula(std::string_view text);
/// Text that `parse_formula` reads back as the same formula.
std::string print_formula(const Node& formula);
std::string print_latex(const Node& formula);
/// A table's or variable's name, quoted where the syntax needs it.
std::string print_name(const std::string& name);
std::string print_operand(const Operand& operand);

}  // namespace surebound::logic
