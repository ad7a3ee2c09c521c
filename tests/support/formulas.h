// Random formulas over random annotated tables, and their values straight from the definition.
#pragma once

#include <map>
#include <random>
#include <string>
#include <vector>

#include "base/files.h"
#include "logic/formula.h"
#include "surebound/logic.h"

namespace surebound::test {

/// The value for each binding where it is not the zero, as text without zeros at the end of a fraction.
using Valuation = std::map<std::vector<std::string>, std::string>;

struct AnnotatedFacts {
  Semiring semiring = Semiring::Boolean;
  /// By table, the annotation of each fact.
  std::map<std::string, Valuation> tables;
};

/// Tables P, R, S and T, of arity 1, 2, 2 and 3, over `values`.
AnnotatedFacts random_facts(std::mt19937& random, Semiring semiring, const std::vector<std::string>& values);
std::string random_annotation(std::mt19937& random, Semiring semiring);
/// Writes the tables to CSV files, with the weight in the column `weight`.
Settings settings_for(const AnnotatedFacts& facts, const ScratchFolder& folder);

/// Over the tables of `random_facts`. Its constants are among `values`.
logic::Node random_formula(std::mt19937& random, int depth, const std::vector<std::string>& values);

/// Quantifiers range over `domain`, or the active domain if that is empty. Throws on overflow.
Valuation value_by_definition(const logic::Node& formula, const AnnotatedFacts& facts,
                              std::vector<std::string> domain = {});
/// The columns named, and then the value in the column `value`.
Valuation valuation_of(Rows rows, const std::vector<std::string>& variables, Semiring semiring,
                       const std::string& value = "_value");

}  // namespace surebound::test
