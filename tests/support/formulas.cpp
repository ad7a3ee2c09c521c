#include "support/formulas.h"

#include <functional>
#include <set>

#include "base/text.h"
#include "semiring/all.h"
#include "support/files.h"

namespace surebound::test {
namespace {

using logic::Node;
using logic::Operand;

const std::map<std::string, std::size_t> kFormulaTables{{"P", 1}, {"R", 2}, {"S", 2}, {"T", 3}};

std::string plain_number(const std::string& text) {
  const auto number = Decimal::parse(text);
  return number ? number->trimmed().text() : text;
}

/// Empty for the zero.
std::string plain_value(const std::string& text, Semiring semiring) {
  const bool is_zero =
      with_semiring(semiring, [&]<typename S>(S) { return !S::less(S::zero(), S::parse(text).value()); });
  return is_zero ? "" : plain_number(text);
}

template <typename S>
class Definition {
 public:
  using Value = typename S::Value;
  using Assignment = std::map<std::string, std::string>;

  Definition(const AnnotatedFacts& facts, std::vector<std::string> domain)
      : facts_(facts), domain_(std::move(domain)) {}

  std::vector<Assignment> extensions(const Assignment& assignment, const logic::Names& variables) const {
    std::vector<Assignment> all{assignment};
    for (const std::string& variable : variables) {
      std::vector<Assignment> longer;
      for (Assignment& shorter : all) {
        for (const std::string& value : domain_) {
          shorter[variable] = value;
          longer.push_back(shorter);
        }
      }
      all = std::move(longer);
    }
    return all;
  }

  Value of(const Node& formula, const Assignment& assignment) const {
    using enum Node::Kind;
    std::vector<std::string> terms;
    for (const Operand& term : formula.terms)
      terms.push_back(term.is_variable() ? assignment.at(term.text) : term.text);
    if (formula.kind == Equal) return terms[0] == terms[1] ? S::one() : S::zero();
    if (formula.kind == Atom) {
      const Valuation& table = facts_.tables.at(formula.table);
      return table.contains(terms) ? S::parse(table.at(terms)).value() : S::zero();
    }
    if (formula.kind == Not) return holds(formula.body(), assignment) ? S::zero() : S::one();

    std::vector<Value> values;
    if (formula.is_quantifier()) {
      for (const Assignment& inner : extensions(assignment, formula.variables)) {
        if (!formula.is_guarded() || holds(formula.guard(), inner)) values.push_back(of(formula.body(), inner));
      }
    } else {
      for (const Node& part : formula.parts) values.push_back(of(part, assignment));
    }
    const bool multiplies = formula.kind == And || formula.kind == Forall;
    Value result = multiplies ? S::one() : formula.kind == Min && !values.empty() ? Value(values[0]) : S::zero();
    for (const Value value : values) {
      if (formula.kind == Min) {
        result = S::less(value, result) ? value : result;
      } else {
        result = multiplies ? S::multiply(result, value) : S::add(result, value);
      }
    }
    return result;
  }

 private:
  bool holds(const Node& formula, const Assignment& assignment) const {
    return S::less(S::zero(), of(formula, assignment));
  }

  const AnnotatedFacts& facts_;
  std::vector<std::string> domain_;
};

}  // namespace

std::string random_annotation(std::mt19937& random, Semiring semiring) {
  static const std::map<Semiring, std::vector<std::string>> kChoices{{Semiring::Boolean, {"true"}},
                                                                     {Semiring::Bag, {"1", "2", "3", "1", "2", "0.5"}},
                                                                     {Semiring::Tropical, {"0", "1", "2.5", "4"}},
                                                                     {Semiring::Viterbi, {"1", "0.5", "0.2", "0.9"}},
                                                                     {Semiring::Fuzzy, {"1", "0.25", "0.5", "0.9"}}};
  return kChoices.at(semiring)[random() % kChoices.at(semiring).size()];
}

AnnotatedFacts random_facts(std::mt19937& random, Semiring semiring, const std::vector<std::string>& values) {
  AnnotatedFacts facts{semiring};
  for (const auto& [table, arity] : kFormulaTables) {
    for (std::size_t rows = 1 + random() % (3 * arity + 1); rows > 0; --rows) {
      std::vector<std::string> terms(arity);
      for (std::string& term : terms) term = values[random() % values.size()];
      facts.tables[table][terms] = random_annotation(random, semiring);
    }
  }
  return facts;
}

Settings settings_for(const AnnotatedFacts& facts, const ScratchFolder& folder) {
  Settings settings{.threads = 1};
  for (const auto& [table, annotations] : facts.tables) {
    std::string text = "weight";
    for (std::size_t column = 0; column < annotations.begin()->first.size(); ++column) text += concat(",c", column);
    for (const auto& [terms, annotation] : annotations) text += concat("\n", annotation, ",", join(terms, ","));
    const std::filesystem::path path = folder.path() / (table + ".csv");
    write_file(path, text + "\n");
    settings.tables.push_back({.name = table, .path = path, .weight = "weight"});
  }
  return settings;
}

Node random_formula(std::mt19937& random, int depth, const std::vector<std::string>& values) {
  using enum Node::Kind;
  const auto variable = [&] { return std::string(1, "xyzX"[random() % 10 / 3]); };
  const auto term = [&]() -> Operand {
    if (random() % 8 != 0) return {Operand::Kind::Variable, variable()};
    const std::string& value = values[random() % values.size()];
    return {Decimal::parse(value) ? Operand::Kind::Number : Operand::Kind::Text, value};
  };
  const auto part = [&] { return random_formula(random, depth - 1 - static_cast<int>(random() % 3 / 2), values); };
  const auto leaf = [&] { return random_formula(random, 0, values); };
  if (depth <= 0) {
    if (random() % 6 == 0) return {.kind = Equal, .terms = {term(), term()}};
    const auto& [table, arity] = *std::next(kFormulaTables.begin(), static_cast<int>(random() % kFormulaTables.size()));
    Node atom = logic::atom(table, {});
    while (atom.terms.size() < arity) atom.terms.push_back(term());
    return atom;
  }
  logic::Names variables{variable()};
  if (random() % 4 == 0) logic::include(variables, {variable()});
  const Node::Kind universal = random() % 2 == 0 ? Min : Forall;
  switch (random() % 10) {
    case 0:
    case 1: return logic::connect(And, {part(), part()});
    case 2: return logic::connect(Or, {part(), part()});
    case 3: return logic::negation(part());
    case 4:
    case 5: return logic::quantify(Exists, variables, part());
    case 6: return logic::quantify(universal, variables, logic::connect(Or, {part(), part()}));
    case 7: return logic::quantify(universal, variables, logic::connect(Or, {logic::negation(leaf()), part()}));
    case 8: return {.kind = Min, .variables = variables, .parts = {part(), part()}};
    default: break;
  }
  const Node guard = leaf();
  return logic::guarded_min(guard, variables, logic::connect(random() % 3 == 0 ? Or : And, {guard, part()}));
}

Valuation value_by_definition(const Node& formula, const AnnotatedFacts& facts, std::vector<std::string> domain) {
  if (domain.empty()) {
    std::set<std::string> active;
    for (const auto& [table, annotations] : facts.tables) {
      for (const auto& [terms, annotation] : annotations) active.insert(terms.begin(), terms.end());
    }
    domain.assign(active.begin(), active.end());
  }
  return with_semiring(facts.semiring, [&]<typename S>(S) {
    const Definition<S> definition(facts, domain);
    const logic::Names variables = logic::free_variables(formula);
    Valuation valuation;
    for (const auto& assignment : definition.extensions({}, variables)) {
      std::vector<std::string> binding;
      for (const std::string& variable : variables) binding.push_back(assignment.at(variable));
      const std::string value = plain_value(S::text(definition.of(formula, assignment)), facts.semiring);
      if (!value.empty()) valuation[binding] = value;
    }
    return valuation;
  });
}

Valuation valuation_of(Rows rows, const std::vector<std::string>& variables, Semiring semiring,
                       const std::string& value) {
  std::map<std::string, std::size_t> columns;
  for (std::size_t i = 0; i < rows.columns().size(); ++i) columns.emplace(rows.columns()[i].name, i);
  Valuation valuation;
  for (const Row& row : rows.all()) {
    std::vector<std::string> binding;
    for (const std::string& variable : variables) binding.push_back(plain_number(row[columns.at(variable)].text));
    const std::string text = plain_value(row[columns.at(value)].text, semiring);
    // A zero among a formula's values, and a binding given twice, must make a comparison fail.
    if (!text.empty() || value == "_value") valuation[binding] += text;
  }
  return valuation;
}

}  // namespace surebound::test
