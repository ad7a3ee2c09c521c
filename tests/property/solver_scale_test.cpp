// Problems too large to enumerate: independent methods must agree on them, and a search must stop when told to.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <thread>

#include "solve/solve.h"
#include "support/effort.h"
#include "surebound/error.h"

namespace surebound::test {
namespace {

struct SumProblem {
  solve::Space space;
  solve::Terms terms;

  void add(std::initializer_list<solve::Choice> choices, Wide weight) {
    terms.add({choices.begin(), choices.size()}, weight);
  }
  Wide optimum(solve::Goal goal, const solve::Budget& budget) const {
    const auto outcome = solve::optimize_sum(space, terms, goal, budget);
    EXPECT_TRUE(outcome.exact());
    return outcome.bound;
  }
};

solve::Budget with_only(const std::vector<std::string>& methods) {
  solve::Budget budget{.without = solve::method_names()};
  for (const std::string& method : methods) EXPECT_EQ(std::erase(budget.without, method), 1U);
  return budget;
}

/// Terms of `width` choices each, with weights of either sign from `base` + 1 to `base` + 5.
SumProblem random_sum(unsigned seed, unsigned variables, unsigned terms, unsigned width, Wide base) {
  std::mt19937 random(seed);
  SumProblem problem;
  for (unsigned i = 0; i < variables; ++i) problem.space.sizes.push_back(2 + random() % 2);
  for (unsigned i = 0; i < terms; ++i) {
    std::vector<solve::Choice> choices(width);
    for (solve::Choice& choice : choices) {
      choice.variable = random() % variables;
      choice.value = random() % problem.space.sizes[choice.variable];
    }
    problem.terms.add(choices, (base + 1 + random() % 5) * (random() % 2 == 0 ? 1 : -1));
  }
  return problem;
}

}  // namespace

TEST(SolverAtScale, MethodsAgree) {
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(6); ++seed) {
    const SumProblem problem = random_sum(seed, 24, 60, 2, seed % 2 == 0 ? 0 : power_of_ten(17));
    const Wide least = problem.optimum(solve::Goal::Least, with_only({"elimination"}));
    for (const char* method : {"sat", "integer-programming"}) {
      EXPECT_TRUE(problem.optimum(solve::Goal::Least, with_only({method, "components", "dominance"})) == least)
          << method << seed;
    }
  }
}

TEST(SolverAtScale, PairGraphsAgreeWithGeneralMethods) {
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(6); ++seed) {
    constexpr std::uint32_t kSide = 40;
    constexpr std::uint32_t kFacts = 3;
    std::mt19937 random(seed);
    std::vector<std::uint32_t> partners(std::size_t{kSide} * kFacts);
    std::iota(partners.begin(), partners.end(), 0);
    std::ranges::shuffle(partners, random);
    SumProblem problem{{std::vector(std::size_t{2} * kSide, kFacts)}};
    for (std::uint32_t fact = 0; fact < partners.size(); ++fact) {
      const solve::Choice left{fact / kFacts, fact % kFacts};
      const solve::Choice right{kSide + partners[fact] / kFacts, partners[fact] % kFacts};
      if (random() % 3 != 0) {
        problem.add({left, right}, 1 + random() % 20);
      } else {
        problem.add({left}, 1 + random() % 9);
        problem.add({right}, 1 + random() % 9);
      }
    }
    const solve::Budget general{.without = {"matching", "orientation"}};
    EXPECT_TRUE(problem.optimum(solve::Goal::Greatest, with_only({"matching"})) ==
                problem.optimum(solve::Goal::Greatest, general))
        << seed;
    EXPECT_TRUE(problem.optimum(solve::Goal::Least, with_only({"orientation"})) ==
                problem.optimum(solve::Goal::Least, general))
        << seed;
  }
}

TEST(SolverAtScale, EliminatesAHubOfManyFacts) {
  constexpr std::uint32_t kFacts = 300;
  constexpr std::uint32_t kLeaves = 6000;
  SumProblem problem{{{kFacts}}};
  std::vector<Wide> totals(kFacts);
  std::mt19937 random(first_seed());
  for (std::uint32_t leaf = 1; leaf <= kLeaves; ++leaf) {
    problem.space.sizes.push_back(2);
    const std::uint32_t fact = random() % kFacts;
    const Wide gain = 1 + random() % 100;
    problem.add({{0, fact}, {leaf, 0}}, gain + 1);
    problem.add({{leaf, 1}}, 1);
    totals[fact] += gain;
  }
  EXPECT_TRUE(problem.optimum(solve::Goal::Greatest, with_only({"elimination"})) == kLeaves + std::ranges::max(totals));
}

// How far a search gets in its time depends on the machine, so only what holds at any moment is checked.
TEST(SolverAtScale, StopsAtTheDeadlineWithARepairAndABound) {
  const SumProblem problem = random_sum(1, 300, 4000, 3, 0);
  const auto at_once = solve::optimize_sum(problem.space, problem.terms, solve::Goal::Least, {.deadline = {}});
  ASSERT_TRUE(at_once.found.has_value());
  EXPECT_FALSE(at_once.exact());
  for (solve::Budget budget : {solve::Budget(), with_only({"sat"}), with_only({"integer-programming"})}) {
    budget.deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(300);
    const auto outcome = solve::optimize_sum(problem.space, problem.terms, solve::Goal::Least, budget);
    ASSERT_TRUE(outcome.found.has_value());
    EXPECT_TRUE(*outcome.found == solve::sum_of(problem.terms, outcome.repair));
    EXPECT_TRUE(outcome.bound <= std::min(*outcome.found, *at_once.found));
  }
}

// No deadline is set and no machine solves this, so the call ends only by the cancellation, whenever that comes.
TEST(SolverAtScale, ThrowsWhenCancelled) {
  const SumProblem problem = random_sum(1, 300, 4000, 3, 0);
  for (solve::Budget budget : {with_only({"sat"}), with_only({"integer-programming"})}) {
    Control control;
    budget.control = &control;
    const std::jthread user([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(150));
      control.cancel();
    });
    EXPECT_THROW(solve::optimize_sum(problem.space, problem.terms, solve::Goal::Least, budget), Error);
  }
}

TEST(SolverAtScale, OverflowIsAnError) {
  SumProblem problem{{{2, 2}}};
  problem.add({{0, 0}}, power_of_ten(38));
  problem.add({{1, 0}}, power_of_ten(38));
  EXPECT_THROW(solve::optimize_sum(problem.space, problem.terms, solve::Goal::Greatest, {}), Error);
}

}  // namespace surebound::test
