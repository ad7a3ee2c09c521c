#include <algorithm>
#include <array>

#include "base/lists.h"
#include "base/text.h"
#include "logic/formula.h"
#include "syntax/characters.h"

namespace surebound::logic {
namespace {

std::string latex_text(const std::string& text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (c == '\\' || c == '^' || c == '~') {
      escaped += c == '\\' ? "\\textbackslash{}" : c == '^' ? "\\textasciicircum{}" : "\\textasciitilde{}";
      continue;
    }
    if (std::string_view("#$%&_{}").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string latex_name(const std::string& name) {
  if (!is_ascii_letter(name[0]) || !std::all_of(name.begin() + 1, name.end(), is_ascii_digit)) {
    return concat("\\textit{", latex_text(name), "}");
  }
  return name.size() == 1 ? name : concat(name[0], "_{", name.substr(1), "}");
}

std::string latex_operand(const Operand& operand) {
  if (operand.kind == Operand::Kind::Text) return concat("\\textrm{`", latex_text(operand.text), "'}");
  return operand.is_variable() ? latex_name(operand.text) : operand.text;
}

struct Notation {
  std::string (*name)(const std::string&);
  std::string (*operand)(const Operand&);
  const char* one;
  const char* zero;
  const char* conjunction;
  const char* disjunction;
  const char* exists;
  const char* forall;
  const char* min;
  const char* guard_opens;
  const char* guard_closes;
  const char* dot;
  /// Null where negation is written `not`.
  const char* negation;
};

constexpr Notation kPlain{print_name, print_operand, "true", "false", " & ", " | ",  "exists",
                          "forall",   "min",         "[",    "]",     " . ", nullptr};
constexpr Notation kLatex{latex_name,
                          latex_operand,
                          "\\top",
                          "\\bot",
                          " \\land ",
                          " \\lor ",
                          "\\exists",
                          "\\forall",
                          "\\nabla",
                          "_{",
                          "}",
                          ".\\, ",
                          "\\overline{\\mathrm{Supp}}"};

enum class Binding { Or, And, Not };

/// `around` is the operator outside; `last` says that nothing follows which a quantifier would swallow.
std::string spell(const Node& node, const Notation& notation, Binding around = Binding::Or, bool last = true) {
  std::vector<std::string> parts;
  for (const Operand& term : node.terms) parts.push_back(notation.operand(term));
  for (const std::string& variable : node.variables) parts.push_back(notation.name(variable));
  const auto bracketed = [&] { return concat("(", spell(node, notation), ")"); };
  switch (node.kind) {
    case Node::Kind::Atom: return concat(notation.name(node.table), "(", join(parts, ", "), ")");
    case Node::Kind::Equal: return around == Binding::Not ? bracketed() : join(parts, " = ");
    case Node::Kind::Not:
      if (notation.negation != nullptr) return concat(notation.negation, "(", spell(node.body(), notation), ")");
      return "not " + spell(node.body(), notation, Binding::Not, last);
    case Node::Kind::And:
    case Node::Kind::Or: {
      const Binding own = node.kind == Node::Kind::And ? Binding::And : Binding::Or;
      if (node.parts.empty()) return own == Binding::And ? notation.one : notation.zero;
      if (around > own) return bracketed();
      for (const Node& part : node.parts)
        parts.push_back(spell(part, notation, own, last && &part == &node.parts.back()));
      return join(parts, own == Binding::And ? notation.conjunction : notation.disjunction);
    }
    default: break;
  }
  if (!last) return bracketed();
  std::string text = node.kind == Node::Kind::Exists ? notation.exists
                     : node.kind == Node::Kind::Min  ? notation.min
                                                     : notation.forall;
  if (node.is_guarded()) text += concat(notation.guard_opens, spell(node.guard(), notation), notation.guard_closes);
  return concat(text, " ", join(parts, ", "), notation.dot, spell(node.body(), notation));
}

}  // namespace

std::string print_name(const std::string& name) {
  constexpr std::array kKeywords = {"not", "exists", "min", "forall", "true", "false", "_"};
  const bool plain = !name.empty() && !is_ascii_digit(name[0]) && std::ranges::all_of(name, [](char c) {
    return is_ascii_letter(c) || is_ascii_digit(c) || c == '_';
  });
  return plain && !has(kKeywords, lower(name)) ? name : concat("\"", replace_all(name, "\"", "\"\""), "\"");
}

std::string print_operand(const Operand& operand) {
  if (operand.kind == Operand::Kind::Text) return concat("'", replace_all(operand.text, "'", "''"), "'");
  return operand.is_variable() ? print_name(operand.text) : operand.text;
}

std::string print_formula(const Node& formula) { return spell(formula, kPlain); }
std::string print_latex(const Node& formula) { return spell(formula, kLatex); }

}  // namespace surebound::logic
