// Every route to an answer against the enumeration of all repairs.
#include <gtest/gtest.h>

#include "base/text.h"
#include "support/effort.h"
#include "support/oracle/trial.h"

namespace surebound::test {
namespace {

class CaseFiles : public testing::TestWithParam<std::string> {};

TEST_P(CaseFiles, Agree) {
  const Tally tally =
      try_case_file(concat(SUREBOUND_SOURCE_DIR "/tests/cases/", GetParam(), ".case"), embedded_venue());
  EXPECT_GT(tally.questions, 0);
  for (const std::string& failure : tally.failures) ADD_FAILURE() << failure;
}

class RandomCases : public testing::TestWithParam<std::string> {};

TEST_P(RandomCases, Agree) {
  const Tally tally = try_random_cases(family_named(GetParam()), case_count(20), embedded_venue());
  for (const std::string& failure : tally.failures) ADD_FAILURE() << failure;
  RecordProperty("questions", tally.questions);
  RecordProperty("telling", tally.telling);
}

std::vector<std::string> case_file_names() {
  std::vector<std::string> names;
  for (const std::filesystem::path& file : case_files()) names.push_back(file.stem().string());
  return names;
}

std::vector<std::string> family_names() {
  std::vector<std::string> names;
  for (const Family& family : families()) names.push_back(family.name);
  return names;
}

std::string name_of_parameter(const testing::TestParamInfo<std::string>& info) { return info.param; }

INSTANTIATE_TEST_SUITE_P(, CaseFiles, testing::ValuesIn(case_file_names()), name_of_parameter);
INSTANTIATE_TEST_SUITE_P(, RandomCases, testing::ValuesIn(family_names()), name_of_parameter);

TEST(Judge, CatchesAFoldInTheWrongOrder) {
  Venue venue = embedded_venue();
  venue.routes = [](unsigned) {
    return std::vector<Route>{{.name = "reversed", .options = {.solver = false, .without = {"attack-order"}}}};
  };
  const Tally tally = try_random_cases(family_named("forests"), 300, venue, 1);
  ASSERT_EQ(tally.failures.size(), 1U);
  EXPECT_EQ(tally.failures[0].find("# error"), std::string::npos) << tally.failures[0];
  const std::vector<Case> shrunk = parse_cases(tally.failures[0]);
  std::size_t rows = 0;
  for (const CaseTable& table : shrunk[0].tables) rows += table.rows.size();
  EXPECT_LE(rows, 12U) << tally.failures[0];
}

}  // namespace
}  // namespace surebound::test
