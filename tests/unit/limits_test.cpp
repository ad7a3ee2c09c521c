#include "base/limits.h"

#include "base/text.h"
#include "support/command.h"

namespace surebound {

class Limits : public test::CommandTest {
 protected:
  void SetUp() override { write("t.csv", "id,v\n1,1\n1,2\n2,3\n"); }

  std::string script_for(const std::string& command, const std::string& text) const {
    write("text", text);
    return concat("surebound ", command, " --table t.csv --key t=id --file text");
  }
  std::string refused(const std::string& text, const std::string& command = "query") const {
    return refusal(script_for(command, text));
  }
  std::string answered(const std::string& text) const { return output(script_for("query", text)); }

  /// `part` so many times, with each `#` as its number and each `@` as the number before.
  static std::string times(std::size_t count, const std::string& part) {
    std::string text;
    for (std::size_t i = 1; i <= count; ++i) text += replace_all(replace_all(part, "#", concat(i)), "@", concat(i - 1));
    return text;
  }
};

TEST_F(Limits, QueryLength) {
  std::string query = "SELECT sum(v) FROM t";
  query.resize(limits::kQueryBytes, ' ');
  EXPECT_HAS(answered(query), "\n4,5,");
  EXPECT_HAS(refused(query + " "), "the limit is 1,000,000 bytes");
}

TEST_F(Limits, Nesting) {
  const auto nested = [](std::size_t depth) {
    return concat("SELECT sum(", times(depth, "abs("), "v", times(depth, ")"), ") FROM t");
  };
  EXPECT_HAS(answered(nested(limits::kNesting - 10)), "\n4,5,");
  for (const std::string& query :
       {nested(limits::kNesting), nested(100'000), concat("SELECT v", times(100'000, "+1"), " FROM t"),
        concat(times(300, "SELECT * FROM ("), "FROM t", times(300, ")"))}) {
    EXPECT_HAS(refused(query), "nested more than 200 levels");
  }
}

TEST_F(Limits, Tables) {
  EXPECT_HAS(refused("SELECT 1 FROM t" + times(limits::kTables, ", t t#")), "more than 100 tables");
  EXPECT_HAS(refused("q() :- t(x; y)" + times(limits::kTables, ", t(x#; y)")), "more than 100 tables");
  EXPECT_HAS(refused(concat("WITH c0 AS (FROM t)", times(40, ", c# AS (SELECT a.v FROM c@ a, c@ b)"), " FROM c40")),
             "more than 100 tables");
}

TEST_F(Limits, AnExpressionThatDoublesAtEachStep) {
  EXPECT_HAS(refused(concat("WITH c0 AS (FROM t)", times(40, ", c# AS (SELECT v + v AS v FROM c@)"), " FROM c40")),
             "200,000 parts");
}

TEST_F(Limits, FormulasAndCircuits) {
  EXPECT_HAS(refused("t(x, y)" + times(limits::kFormulaTokens, " & x = y"), "eval --semiring bag"),
             "the limit is 20,000 tokens");
  EXPECT_HAS(refused(times(1000, "not ") + "t(x, y)", "eval --semiring bag"), "nested more than 400 levels");
  write("t.csv", "id,v\n" + times(100, "#,#\n"));
  EXPECT_HAS(refused("not t(a, b) & not t(c, d)", "eval --semiring bag"), "the limit is 20,000,000 bindings");
  EXPECT_HAS(refusal("surebound circuit --semiring bag --domain 100000 'exists x, y . R(x, y)'"),
             "more than 10,000,000 wires");
}

// Each has a first step of millions of bindings. An exact count in the message would mean that all were computed.
TEST_F(Limits, AFormulaIsRefusedBeforeItsLargeStepsAreComputed) {
  write("t.csv", "id,v\n" + times(4000, "#,@\n"));
  for (const char* formula :
       {"not t(x, y) & not t(y, z)", "not t(x, y) | not t(y, z)", "not t(x, y) & not t(x, 1) & not t(y, z)",
        "t(a, b) & t(c, d) & t(e, f)", "not (exists u . t(x, u) & t(u, y)) & not t(y, z)"}) {
    EXPECT_HAS(refused(formula, "eval --semiring bag"), "too many bindings; the limit is 20,000,000 bindings");
  }
}

TEST_F(Limits, Columns) {
  write("t.csv", "id" + times(16384, ",c#"));
  EXPECT_HAS(refused("FROM t"), "more than 16,384 columns");
}

}  // namespace surebound
