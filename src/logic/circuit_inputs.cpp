// Gives a circuit's inputs new annotations. Facts are matched by their spelling, as each structure has its own domain.
#include <utility>

#include "base/lists.h"
#include "base/text.h"
#include "logic/circuit.h"
#include "semiring/all.h"
#include "surebound/error.h"

namespace surebound::logic {
namespace {

Relation& relation_named(Network& circuit, const std::string& table, std::size_t arity) {
  Names tables;
  for (Relation& relation : circuit.inputs.relations) {
    tables.push_back(relation.table);
    if (!same_name(relation.table, table)) continue;
    if (relation.arity == arity) return relation;
    throw Error(ErrorCode::Usage,
                concat(in_quotes(table), " has ", counted(relation.arity, "term"), " in the circuit, not ", arity));
  }
  throw Error(ErrorCode::Usage, concat("the circuit has no table ", in_quotes(table)), near_names(table, tables));
}

[[noreturn]] void throw_no_input(const Network& circuit, const std::string& fact) {
  throw Error(ErrorCode::Usage, concat("the circuit has no input for ", printable(fact)),
              circuit.grounded ? "a grounded circuit knows only the facts that it was made from"
                               : "its terms must be values of the circuit's domain");
}

/// A circuit for a domain treats alike all values that the formula does not name, so they can take the data's names.
void rename_domain(Network& circuit, const Structure& facts) {
  auto& domain = circuit.inputs.domain;
  const Names constants = constants_of(parse_formula(circuit.formula));
  std::vector<std::optional<std::string>> names(constants.begin(), constants.end());
  for (const std::optional<std::string>& value : facts.domain) {
    if (!value)
      throw Error(ErrorCode::Unsupported, "a circuit for a domain cannot take tables with NULL",
                  "ground a circuit on the tables");
    if (!has(constants, *value)) names.push_back(value);
  }
  if (names.size() != domain.size() || facts.domain.size() != domain.size()) {
    throw Error(ErrorCode::Usage,
                facts.domain.size() == domain.size() ? "the tables lack a constant of the circuit's formula"
                                                     : concat("the circuit is for ", counted(domain.size(), "value"),
                                                              ", but the tables have ", facts.domain.size()),
                "make the circuit for that domain size, or ground it on the tables");
  }
  domain = std::move(names);
}

using Spelling = std::vector<std::optional<std::string>>;

Spelling spelling_of(const Structure& structure, const Fact& fact) {
  Spelling spelling;
  for (const Element element : fact.terms) spelling.push_back(structure.domain[element]);
  return spelling;
}

}  // namespace

void change_semiring(Structure& facts, Semiring semiring) {
  const Semiring old = std::exchange(facts.semiring, semiring);
  if (old == semiring || (old != Semiring::Boolean && semiring != Semiring::Boolean)) return;
  const std::string one = text_of_one(semiring);
  const auto is_zero = [&](const std::string& annotation) {
    return annotation.empty() || with_semiring(old, [&]<typename S>(S) {
             return S::parse(annotation) == std::optional<typename S::Value>(std::in_place, S::zero());
           });
  };
  for (Relation& relation : facts.relations) {
    for (Fact& fact : relation.facts) fact.annotation = is_zero(fact.annotation) ? "" : one;
  }
}

void annotate(Network& circuit, const Node& fact, const std::string& annotation) {
  Spelling spelling;
  for (const Operand& term : fact.terms) {
    spelling.push_back(term.is_variable() && same_name(term.text, "NULL") ? std::nullopt
                                                                          : std::optional(term.element()));
  }
  for (Fact& input : relation_named(circuit, fact.table, fact.terms.size()).facts) {
    if (spelling_of(circuit.inputs, input) != spelling) continue;
    if (annotation.empty()) throw Error(ErrorCode::Usage, concat(printable(print_formula(fact)), " is given no value"));
    input.annotation = annotation;
    return;
  }
  throw_no_input(circuit, print_formula(fact));
}

void annotate(Network& circuit, const Structure& facts) {
  if (!circuit.grounded) rename_domain(circuit, facts);
  circuit.inputs.semiring = facts.semiring;
  circuit.inputs.rounded = facts.rounded;
  for (const Relation& relation : facts.relations) {
    std::map<Spelling, Fact*> inputs;
    for (Fact& input : relation_named(circuit, relation.table, relation.arity).facts) {
      input.annotation.clear();
      inputs.emplace(spelling_of(circuit.inputs, input), &input);
    }
    for (const Fact& fact : relation.facts) {
      const auto input = inputs.find(spelling_of(facts, fact));
      if (input == inputs.end()) throw_no_input(circuit, print_fact(facts, relation, fact));
      input->second->annotation = fact.annotation;
    }
  }
}

std::string print_fact(const Structure& structure, const Relation& relation, const Fact& fact) {
  std::vector<std::string> terms;
  for (const std::optional<std::string>& value : spelling_of(structure, fact)) {
    const bool is_number =
        value && Decimal::parse(*value) && Operand{Operand::Kind::Number, *value}.element() == *value;
    terms.push_back(value ? print_operand({is_number ? Operand::Kind::Number : Operand::Kind::Text, *value}) : "NULL");
  }
  return concat(print_name(relation.table), "(", join(terms, ", "), ")");
}

}  // namespace surebound::logic
