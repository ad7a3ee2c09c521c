// Inputs that other tools have been reported to misread, from the file to the printed answer.
#include "base/text.h"
#include "support/command.h"

namespace surebound {

class Spelling : public test::CommandTest {
 protected:
  test::Outcome ask(const std::string& content, const std::string& sql, const std::string& flags = {}) const {
    write("t.csv", content);
    write("q.sql", sql);
    return shell("surebound query --table t.csv --key t=id --file q.sql " + flags);
  }

  static std::string many(int count, const std::string& amount) {
    std::string rows = "id,amount\n";
    for (int id = 1; id <= count; ++id) rows += concat(id, ",", amount, "\n");
    return rows;
  }
};

TEST_F(Spelling, DifferentIdsAreNoConflict) {
  const std::string count = "SELECT count(*) FROM t";
  EXPECT_HAS(ask(many(50000, "1") + "007,2\n", count).out, "\n50001,50001,");
  EXPECT_HAS(ask("id,v\n98765432109876543210,a\n98765432109876543211,b\n", count).out, "\n2,2,");
  EXPECT_HAS(ask("id,v\n2E2,a\n200,b\n", count).out, "\n2,2,");
}

TEST_F(Spelling, IdsJoinAsTyped) {
  write("u.csv", "ref\n450\n7\n");
  const test::Outcome joined = ask("id,v\n0450,a\n450,b\n", "SELECT v FROM t JOIN u ON id = ref", "--table u.csv");
  EXPECT_EQ(joined.out, "v,_certain,_exact\nb,true,true\n");
  EXPECT_HAS(joined.err, "as text");
}

TEST_F(Spelling, AmountsAreExact) {
  const std::string sum = "SELECT sum(amount) FROM t";
  EXPECT_HAS(ask(many(50000, "1") + "0,0.5\n", sum).out, "\n50000.5,50000.5,");
  EXPECT_HAS(ask("id,amount\n1,0.10\n2,0.20\n", sum).out, "\n0.30,0.30,");
  const test::Outcome bad = ask(many(30000, "1.5") + "0,1.5.2\n", sum);
  EXPECT_EQ(bad.status, 2);
  EXPECT_HAS(bad.err.substr(bad.err.find("error:")), "\"1.5.2\" on line 30002");
}

TEST_F(Spelling, ASumOverAKeySaysWhyItIsText) {
  const std::string table = "id,v\n1.50,a\n3,b\n";
  EXPECT_HAS(ask(table, "SELECT sum(id) FROM t").err,
             "is text, not numbers, because of its use as a key or join column");
  EXPECT_HAS(ask(table, "SELECT sum(CAST(id AS DECIMAL(9,2))) FROM t").out, "\n4.50,4.50,");
}

TEST_F(Spelling, EmptyCells) {
  const test::Outcome keyless = ask("id,v\n,a\n,a\n", "SELECT count(*) FROM t");
  EXPECT_HAS(keyless.out, "\n2,2,");
  EXPECT_HAS(keyless.err, "2 rows");
  EXPECT_EQ(ask("id,v\n4,\n4,x\n", "SELECT id FROM t").out, "id,_certain,_exact\n4,true,true\n");
  EXPECT_EQ(ask("id,v\n4,\n4,x\n", "SELECT v FROM t ORDER BY v").out, "v,_certain,_exact\nx,false,true\n,false,true\n");
  EXPECT_HAS(ask("id,amount\n", "SELECT sum(amount) FROM t").out, "\n0,0,");
}

TEST_F(Spelling, Encodings) {
  EXPECT_HAS(ask("\xEF\xBB\xBFid\n1\n", "SELECT id FROM t").out, "\n1,true");
  EXPECT_HAS(ask("id\ncaf\xE9\n", "SELECT id FROM t").out, "\ncafé,true");
}

TEST_F(Spelling, AwkwardNames) {
  const std::string table = "id,order,\"a\"\"b\",_certain\n1,2,3,4\n1,2,5,6\n";
  EXPECT_HAS(ask(table, R"(SELECT "order", max("a""b") FROM t GROUP BY 1)").out, "\n2,3,5,true");
  EXPECT_HAS(ask(table, R"(SELECT sum(_certain) AS n FROM "x; DROP TABLE y")",
                 "--table 'x; DROP TABLE y=t.csv' --key 'x; DROP TABLE y=id'")
                 .out,
             "\n4,6,");
  const test::Outcome clash = ask(table, "SELECT * FROM t");
  EXPECT_EQ(clash.status, 2);
  EXPECT_HAS(clash.err, "_certain");
}

}  // namespace surebound
