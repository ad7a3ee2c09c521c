// `surebound explain`.
#include "surebound/explain.h"

#include "support/command.h"

namespace surebound::test {
namespace {

Explanation explain_rule(const std::string& rule) {
  Database database({});
  return explain(database, Query::rule(rule));
}

/// Such as `R>S weak`, separated by commas.
std::string attacks_of(const Explanation& explanation) {
  std::string text;
  for (const Explanation::Attack& attack : explanation.attacks) {
    text += (text.empty() ? "" : ", ") + explanation.atoms[attack.from].name + ">" + explanation.atoms[attack.to].name +
            (attack.weak ? " weak" : " strong");
  }
  return text;
}

}  // namespace

class ExplainCommand : public CommandTest {
 protected:
  void SetUp() override {
    write("r.csv", "id,ref,note\n1,a,x\n1,b,x\n2,a,y\n");
    write("s.csv", "id,ref,note\n1,a,x\n1,a,y\n2,b,y\n");
  }
  std::string explained(const std::string& sql, const std::string& format = "json") const {
    return output("surebound explain --table r.csv --table s.csv --key r=id --key s=id --format " + format + " \"" +
                  sql + "\"");
  }
};

TEST(Explain, ClassesOfThePapersQueries) {
  const Explanation path = explain_rule("q() :- R(x; y), S(y; z)");
  EXPECT_EQ(path.query_class, "rewritable");
  EXPECT_EQ(attacks_of(path), "R>S weak");
  EXPECT_EQ(path.formula->text(), "exists x . min[R(x, y)] y . R(x, y) & min[S(y, z)] z . S(y, z)");
  EXPECT_EQ(path.formula->latex(), R"(\exists x.\, \nabla_{R(x, y)} y.\, R(x, y) \land \nabla_{S(y, z)} z.\, S(y, z))");

  const Explanation cycle = explain_rule("q() :- R(x; y), S(y; x)");
  EXPECT_EQ(cycle.query_class, "weak-cycle");
  EXPECT_EQ(attacks_of(cycle), "R>S weak, S>R weak");
  EXPECT_FALSE(cycle.formula);

  const Explanation sink = explain_rule("q() :- R(x; z), S(y; z)");
  EXPECT_EQ(sink.query_class, "strong-cycle");
  EXPECT_EQ(attacks_of(sink), "R>S strong, S>R strong");
  EXPECT_EQ(explain_rule("q() :- R(x; y), R(y; z)").query_class, "self-join");
  EXPECT_EQ(explain_rule("q() :- R(x; y). q() :- S(x; y), R(y; z).").query_class, "self-join");
}

TEST(Explain, OutputVariablesCountAsConstants) {
  const Explanation open = explain_rule("q(z) :- R(x; z), S(y; z)");
  EXPECT_EQ(open.query_class, "rewritable");
  EXPECT_EQ(attacks_of(open), "");
  EXPECT_EQ(explain_rule("q(x) :- R(x; y), S(y; x)").query_class, "rewritable");
}

TEST(Explain, TheGuardRangesOverTheWholeBlock) {
  EXPECT_EQ(explain_rule("q() :- R(x; x)").formula->text(), "exists x . min[R(x, w)] w . w = x & R(x, w)");
  EXPECT_EQ(explain_rule("q(w) :- R(w; 'a')").formula->text(), "min[R(w, w1)] w1 . w1 = 'a' & R(w, w1)");
}

TEST(Explain, GivesClosuresAndPaths) {
  const Explanation chain = explain_rule("q() :- R(x; y), S(y; z), T(z; u), U(x; v)");
  EXPECT_EQ(chain.atoms[0].closure, (std::vector<std::string>{"x", "v"}));
  EXPECT_EQ(chain.atoms[0].attacked, (std::vector<std::string>{"y", "z", "u"}));
  EXPECT_EQ(chain.attacks[1].path, (std::vector<std::size_t>{0, 1, 2}));
  EXPECT_EQ(chain.attacks[1].variables, (std::vector<std::string>{"y", "z"}));
}

TEST_F(ExplainCommand, SaysWhatTheDataChanges) {
  const std::string text = explained("SELECT count(*) AS n FROM r a JOIN s b ON a.ref = b.ref");
  EXPECT_HAS(text, R"("class": "strong-cycle")");
  EXPECT_HAS(text, R"({"from": "a", "to": "b", "kind": "strong"})");
  EXPECT_HAS(text, R"({"name": "s", "key": ["id"], "conflicts": 1, "clean": true})");
  EXPECT_HAS(text, R"({"bound": "n_high", "method": "fold", )");
  const std::string hard = explained("SELECT count(*) AS n FROM r JOIN s ON r.ref = s.note", "text");
  EXPECT_TRUE(hard.starts_with("This query is hard"));
  EXPECT_HAS(hard, "n_low: fold, then solver");
  EXPECT_HAS(hard, "\nPlan\n  WITH");
}

TEST_F(ExplainCommand, SeesIntoSubqueries) {
  EXPECT_HAS(explained("SELECT id FROM r WHERE NOT EXISTS (SELECT 1 FROM s WHERE s.ref = r.ref)"),
             R"("formula": null)");
  EXPECT_HAS(explained("SELECT count(*) FROM r WHERE NOT EXISTS (SELECT 1 FROM s WHERE s.ref = r.ref)"),
             "strong-cycle");
  EXPECT_HAS(explained("SELECT ref FROM r UNION SELECT note FROM r"), R"("class": "self-join")");
  EXPECT_HAS(explained("SELECT ref AS v FROM r WHERE id = 1"),
             R"x("formula": "min[r(1, w, note)] w, note . w = v & r(1, w, note)")x");
  EXPECT_HAS(explained("SELECT ref FROM r WHERE id > 1"), "cannot express a condition");
}

TEST_F(ExplainCommand, NamesStayTextInEveryFormat) {
  write("rule", R"(q() :- "<a>&\"(x; y), "b_%""c"(y; z))");
  EXPECT_HAS(output("surebound explain --file rule --format svg"), "&lt;a&gt;&amp;\\(x; y)");
  EXPECT_HAS(output("surebound explain --file rule --format dot"), R"x([label="<a>&amp;\\(x; y)"])x");
  EXPECT_HAS(output("surebound explain --file rule --format dot"), R"x([label="b_%\"c(y; z)"])x");
  EXPECT_HAS(output("surebound explain --file rule --out q.tex && cat q.tex"), R"(\textit{b\_\%"c})");
  EXPECT_HAS(refusal("surebound explain --rule 'q() :- R(x; y), S(y; x)' --format latex"), "has a cycle");
}

}  // namespace surebound::test
