// `surebound eval` and `surebound circuit`, and the syntax of formulas.
#include "surebound/logic.h"

#include "base/text.h"
#include "support/command.h"

namespace surebound::test {
namespace {

constexpr const char* kPathFormula = "'exists x . min[R(x, y)] y . R(x, y) & min[S(y, z)] z . S(y, z)'";

}  // namespace

class LogicCommand : public CommandTest {
 protected:
  void SetUp() override {
    write("R.csv", "x,y,w\na,b,2\na,c,1\nd,b,5\n");
    write("S.csv", "y,z,w\nb,e,1\nb,f,3\nc,e,8\n");
  }
  const std::string tables_ = " --table R.csv --table S.csv --weight R=w --weight S=w --semiring bag ";
};

TEST(FormulaSyntax, PrecedenceAndThePapersSymbols) {
  EXPECT_EQ(Formula("((not P(x)) & P(y)) | (exists z . (P(z) | P(x)))").text(),
            "not P(x) & P(y) | exists z . P(z) | P(x)");
  EXPECT_EQ(Formula("(exists z . P(z)) & not (P(x) | x = 1)").text(), "(exists z . P(z)) & not (P(x) | x = 1)");
  EXPECT_EQ(
      Formula("∃x ∇_{R(x,y)} y. (R(x;y) × Supp(S(y,_))) ∨ ∀z ¬P(z) ∧ z ≠ 'a'").text(),
      "exists x . min[R(x, y)] y . R(x, y) & not not (exists _1 . S(y, _1)) | forall z . not P(z) & not (z = 'a')");
}

TEST(FormulaSyntax, ErrorsHaveAPosition) {
  for (const auto& [text, position] : std::vector<std::pair<std::string, std::size_t>>{{"R(x) &", 6},
                                                                                       {"exists . R(x)", 7},
                                                                                       {"min[R(x) x . R(x)", 9},
                                                                                       {"R(x) | R(x, y)", 7},
                                                                                       {"exists x, x . R(x)", 10},
                                                                                       {"x", 1}}) {
    try {
      ADD_FAILURE() << Formula(text).text();
    } catch (const Error& error) {
      EXPECT_EQ(error.position(), position) << text;
    }
  }
}

TEST(FormulaSyntax, SizesAreLimited) {
  EXPECT_THROW(Formula(std::string(5000, '(') + "P(x)" + std::string(5000, ')')), Error);
  std::string guards;
  for (int i = 0; i < 40; ++i) guards += "min[P(x)] x . ";
  EXPECT_THROW(Formula(guards + "P(x)").expanded(), Error);
}

TEST_F(LogicCommand, EvaluatesRewritingsAndFirstOrderFormulas) {
  EXPECT_EQ(output("surebound eval" + tables_ + kPathFormula), "_value\n7\n");
  EXPECT_EQ(output("surebound eval" + tables_ + "\"exists y . R('d', y) & S(y, z) & z != 'e'\""), "z,_value\nf,15\n");
  // The first-order rewriting multiplies where the worst case takes the least: 3 × 4 × 8 + 5 × 4 × 9.
  EXPECT_EQ(
      output("surebound eval" + tables_ + "'exists x, v . R(x, v) & forall y . not R(x, y) | exists z . S(y, z)'"),
      "_value\n276\n");
  const Outcome zero = shell("surebound eval" + tables_ + "'exists x . R(x, x)'");
  EXPECT_EQ(zero.out, "_value\n");
  EXPECT_HAS(zero.err, "the zero");
  EXPECT_EQ(output("surebound eval --show first-order 'not min[P(x)] x . Q(x)'"),
            "(forall x . not P(x)) | exists x . P(x) & not Q(x)\n");
}

TEST_F(LogicCommand, VariablesRangeOverAllTablesGiven) {
  write("T.csv", "v\n1\n2\n");
  EXPECT_EQ(output("surebound eval --table T.csv" + tables_ + "'exists x . not R(x, x)'"), "_value\n8\n");
  write("E.csv", "v\n");
  EXPECT_EQ(output("surebound eval --table E.csv 'forall x . E(x)'"), "_value\ntrue\n");
  EXPECT_EQ(output("surebound eval --table E.csv 'min x . not E(x)'"), "_value\n");
}

TEST_F(LogicCommand, NullJoinsNothingButIsAFact) {
  write("R.csv", "x,y,w\na,,2\n,b,3\n,c,4\n");
  write("S.csv", "y,z,w\n,e,1\nb,,1\nc,,1\n");
  EXPECT_EQ(output("surebound eval" + tables_ + kPathFormula), "_value\n7\n");
  EXPECT_EQ(output("surebound eval" + tables_ + "'exists y . R(x, y) & S(y, _)'"), "x,_value\n,7\n");
  EXPECT_EQ(output("surebound circuit --eval" + tables_ + "'exists y . R(x, y) & S(y, _)'"), "x,_value\n,7\n");
}

TEST_F(LogicCommand, RefusesWhatWouldRangeTooFar) {
  std::string rows = "x,y\n";
  for (int i = 0; i < 5000; ++i) rows += concat(i, ",", i + 1, "\n");
  write("R.csv", rows);
  EXPECT_HAS(refusal("surebound eval --table R.csv 'not R(x, y)'"), "25,010,001 bindings");
  EXPECT_EQ(output("surebound eval --table R.csv 'forall x, y, z . not R(x, y) | not R(x, z) | y = z'"),
            "_value\ntrue\n");
  EXPECT_EQ(output("surebound eval --table R.csv --semiring bag 'exists x, y, u, v . R(x, y) & R(u, v)'"),
            "_value\n25000000\n");
  EXPECT_HAS(refusal("surebound circuit --domain 5000 'R(x, y)'"), "more than 10,000,000");
}

TEST_F(LogicCommand, SavedCircuitsAnswerWhatIf) {
  EXPECT_EQ(output("surebound circuit --out c.json --rule 'q() :- R(x; y), S(y; z)'" + tables_), "");
  EXPECT_EQ(output("surebound circuit --load c.json"), "_value\n7\n");
  EXPECT_EQ(output("surebound circuit --load c.json --set 'S(b, e)=0'"), "_value\n21\n");
  EXPECT_EQ(output("surebound circuit --load c.json --semiring tropical"), "_value\n8\n");
  EXPECT_HAS(refusal("surebound circuit --load c.json --set 'S(b, g)=1'"), "no input for S(b, g)");
  EXPECT_HAS(refusal("surebound circuit --load c.json --set 'S(b, e)=-1'"), "from 0 up");
  EXPECT_HAS(output("surebound circuit --load c.json --format dot"), R"([shape=box, label="R('a', 'b')\n2"])");
  write("S.csv", "y,z,w\nb,f,10\n");
  EXPECT_EQ(output("surebound circuit --load c.json" + tables_), "_value\n50\n");
}

TEST_F(LogicCommand, CircuitsForADomain) {
  EXPECT_HAS(output(concat("surebound circuit --domain 3 ", kPathFormula)), "depth 12, size 118");
  EXPECT_HAS(output(concat("surebound circuit --domain 30 ", kPathFormula)), "depth 12,");
  EXPECT_EQ(
      output(concat("surebound circuit --domain 3 --semiring bag --set 'R(1, 2)=3' --set 'S(2, 3)=4' ", kPathFormula)),
      "_value\n12\n");
  EXPECT_HAS(refusal("surebound circuit --domain 2 --rule 'q() :- R(x; z), S(y; z)'"), "no rewriting");
}

TEST_F(LogicCommand, DamagedCircuitFilesAreRefused) {
  output("surebound circuit --domain 2 --out c.json 'exists x . not P(x)'");
  const std::string saved = read_file(path("c.json"));
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{{R"("version": 1)", R"("version": 2)"},
                                                                                 {R"("from":[0])", R"("from":[9])"},
                                                                                 {R"("from":[0])", R"("from":[])"},
                                                                                 {R"("terms":[1])", R"("terms":[2])"},
                                                                                 {R"("gate":4)", R"("gate":-1)"},
                                                                                 {"outputs", "other"},
                                                                                 {"}\n  ]", ""}}) {
    write("bad.json", replace_all(saved, from, to));
    EXPECT_HAS(refusal("surebound circuit --load bad.json"), "circuit file");
  }
}

}  // namespace surebound::test
