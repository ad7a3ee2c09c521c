// The query that the paper proves hard even to approximate: R(x; z), S(y; z) decides monotone CNF formulas.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "base/decimal.h"
#include "base/text.h"
#include "support/effort.h"
#include "support/files.h"
#include "surebound/database.h"

namespace surebound::test {
namespace {

/// Seconds, for a test that wants an exact answer however slow the machine.
constexpr double kNoLimit = 1e6;

using Clauses = std::vector<std::set<unsigned>>;

struct MonotoneFormula {
  unsigned variables;
  Clauses positive;
  Clauses negative;

  bool satisfiable() const {
    for (unsigned truth = 0; truth < 1U << variables; ++truth) {
      const auto all_met = [&](const Clauses& clauses, unsigned wanted) {
        return std::ranges::all_of(clauses, [&](const auto& clause) {
          return std::ranges::any_of(clause, [&](unsigned variable) { return (truth >> variable & 1U) == wanted; });
        });
      };
      if (all_met(positive, 1) && all_met(negative, 0)) return true;
    }
    return false;
  }
};

MonotoneFormula random_monotone(std::mt19937& random, unsigned variables, unsigned clauses, unsigned width) {
  MonotoneFormula formula{variables, Clauses(clauses), Clauses(clauses)};
  for (Clauses* side : {&formula.positive, &formula.negative}) {
    for (auto& clause : *side) {
      while (clause.size() < width) clause.insert(random() % variables);
    }
  }
  return formula;
}

/// `_worst`, `_best`, `_certain` and `_exact`. A repair picks a variable of each clause.
Row decide_by_query(const MonotoneFormula& formula, const std::string& weight, const QueryOptions& options) {
  const ScratchFolder folder;
  Settings settings;
  const auto add = [&](const std::string& table, const Clauses& clauses, const std::string& annotation) {
    std::string text = "clause,variable,w\n";
    for (std::size_t clause = 0; clause < clauses.size(); ++clause) {
      for (const unsigned variable : clauses[clause]) text += concat(clause, ",", variable, ",", annotation, "\n");
    }
    write_file(folder.path() / (table + ".csv"), text);
    settings.tables.push_back({.name = table, .path = folder.path() / (table + ".csv"), .weight = "w"});
  };
  add("R", formula.positive, weight);
  add("S", formula.negative, "1");
  return Database(settings).query(Query::rule("q() :- R(x; z), S(y; z)", Semiring::Bag), options).rows.all().at(0);
}

Decimal decimal_in(const Value& value) { return Decimal::parse(value.text).value(); }

}  // namespace

TEST(Hardness, WorstIsZeroJustWhereTheFormulaIsSatisfiable) {
  std::set<bool> seen;
  for (unsigned seed = first_seed(); seed < first_seed() + std::max(12, case_count(12)); ++seed) {
    std::mt19937 random(seed);
    const MonotoneFormula formula = random_monotone(random, 6, 3 + seed % 6, 2);
    const Row line = decide_by_query(formula, "1000000", {.time_limit = kNoLimit});
    EXPECT_TRUE(line[3].is_true()) << seed;
    EXPECT_TRUE(formula.satisfiable() ? decimal_in(line[0]) == Decimal{0} : decimal_in(line[0]) >= Decimal{1'000'000})
        << seed;
    seen.insert(formula.satisfiable());
  }
  EXPECT_EQ(seen.size(), 2U);
}

TEST(Hardness, AnInstanceTooBigStopsWithSoundBounds) {
  // Only the clauses that an even variable makes true, or an odd one false, are kept: so the worst case is 0.
  std::mt19937 random(first_seed());
  MonotoneFormula formula = random_monotone(random, 300, 900, 3);
  std::erase_if(formula.positive,
                [](const auto& clause) { return std::ranges::all_of(clause, [](unsigned v) { return v % 2 == 1; }); });
  std::erase_if(formula.negative,
                [](const auto& clause) { return std::ranges::all_of(clause, [](unsigned v) { return v % 2 == 0; }); });
  // How far the solver gets in half a second depends on the machine, so only its soundness is checked.
  const Row stopped = decide_by_query(formula, "10", {.time_limit = 0.5});
  const Row folded = decide_by_query(formula, "10", {.solver = false});
  EXPECT_FALSE(decide_by_query(formula, "10", {.time_limit = 0})[3].is_true());
  EXPECT_EQ(stopped[0].text, "0");
  EXPECT_TRUE(decimal_in(stopped[1]) <= decimal_in(folded[1]));

  // The repair that keeps each clause's lowest variable is within the bounds.
  Wide matches = 0;
  for (const auto& positive : formula.positive) {
    matches += std::ranges::count_if(formula.negative,
                                     [&](const auto& negative) { return *negative.begin() == *positive.begin(); });
  }
  EXPECT_TRUE(Decimal{10 * matches} <= decimal_in(stopped[1]));
}

TEST(Hardness, HugeAmountsThatDifferByACentComeOutRight) {
  // The best repairs with z = a and with z = b differ by one cent at the top, and by two at the bottom.
  const ScratchFolder folder;
  write_file(folder.path() / "r.csv",
             "k,z,amount\n1,a,1000000000000000.01\n1,b,1000000000000000.02\n2,a,-1000000000000000.03\n"
             "2,b,-1000000000000000.01\n3,a,1000000000000000.05\n3,b,1000000000000000.03\n");
  write_file(folder.path() / "s.csv", "k,z\n1,a\n1,b\n");
  Database database({.tables = {{"r", folder.path() / "r.csv", {"k"}}, {"s", folder.path() / "s.csv", {"k"}}}});
  for (const std::vector<std::string>& without : std::vector<std::vector<std::string>>{
           {}, {"dominance", "elimination"}, {"dominance", "elimination", "sat", "local-search"}}) {
    const Row line = database
                         .query(Query::sql("SELECT sum(amount) FROM r JOIN s USING (z)"),
                                {.time_limit = kNoLimit, .without = without})
                         .rows.all()
                         .at(0);
    EXPECT_EQ(line[0].text, "-1000000000000000.03");
    EXPECT_EQ(line[1].text, "2000000000000000.06");
    EXPECT_TRUE(line[3].is_true());
  }
}

}  // namespace surebound::test
