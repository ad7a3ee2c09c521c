// What each command answers.
#include "unit/command_fixture.h"

namespace surebound {

TEST_F(Command, RulesAndSemirings) {
  write("R.csv", "x,y,z,w\na,b,c,2\na,b,d,3\na,a,a,4\n");
  write("q.dl", "q() :- R(x, y; z)\n");
  const std::string query = "surebound query --table R.csv --weight R=w ";
  EXPECT_EQ(output(query + "--semiring bag --file q.dl"), "_worst,_best,_certain,_exact\n6,7,true,true\n");
  EXPECT_HAS(output(query + "--semiring tropical --format json --rule \"q() :- R(x, 'b'; 'c')\""),
             R"("_worst": "Infinity", "_best": 2)");
}

TEST_F(Command, CheckExitsOneOnConflicts) {
  const test::Outcome broken = shell(on_orders("check", ""));
  EXPECT_EQ(broken.status, 1);
  EXPECT_EQ(
      broken.out,
      "table,rows,keys,conflicts,rows_in_conflict,null_keys,disagreeing,key\norders,6,4,2,4,0,\"region, amount\",id\n");
  EXPECT_HAS(shell(on_orders("check", "--list")).out, ",3,West,7.00\n");
  EXPECT_EQ(shell("surebound check --table orders.csv --key 'orders=id, region,amount'").status, 0);
}

TEST_F(Command, CheckAdvises) {
  write("t.csv", "code,n\nab,1\nAB ,1\nc,2\n");
  EXPECT_HAS(shell("surebound check --table t.csv --key t=code").err, "such as \"AB \" and \"ab\"");
  write("u.csv", "shop,no,colour\n1,1,red\n1,2,red\n2,1,red\n2,2,red\n");
  const std::string advice = shell("surebound check --table t.csv --table u.csv").err;
  EXPECT_HAS(advice, "--key t=code");
  EXPECT_HAS(advice, "--key u=shop,no");
}

TEST_F(Command, MaxSpreadIsAGate) {
  write("t.csv", "id,n\n1,0.9\n1,1.0\n");
  const std::string query = "surebound query --table t.csv --key t=id 'SELECT sum(n) AS n FROM t' --max-spread ";
  EXPECT_EQ(shell(query + "10").status, 0);
  const test::Outcome wide = shell(query + "9.9%");
  EXPECT_EQ(wide.status, 1);
  EXPECT_HAS(wide.out, "0.9,1.0");
  EXPECT_HAS(wide.err, "\"n\" is 0.9 … 1.0: a spread of 10.00%");
  for (const char* format : {"csv", "table", "parquet"}) {
    EXPECT_EQ(shell(on_orders("query", concat("--file q.sql --rows 1 --max-spread 50 --format ", format))).status, 1)
        << format;
  }
  EXPECT_HAS(refusal(on_orders("query", "--max-spread 5 'SELECT id FROM orders'")), "no range");
}

TEST_F(Command, WhyShowsTheRivals) {
  const std::string why = on_orders("why", "--file q.sql --row region=North ");
  EXPECT_HAS(output(why + "--format table"),
             "1. orders, id = 1: swing 1.50\n   amount\n   ──────\n    10.50\n    12.00\n");
  EXPECT_EQ(output(why),
            "_rank,_table,_swing,_lines,_differing,id,region,amount\n1,orders,1.50,1,amount,1,North,10.50\n1,orders,1."
            "50,1,amount,1,North,12.00\n");
}

TEST_F(Command, AWitnessReadsBackAsItsBound) {
  for (const std::string format : {"parquet", "csv", "json"}) {
    const std::string file = "new/w/orders." + format;
    EXPECT_EQ(
        output(on_orders("witness", "--file q.sql --row region=North --bound low --out new/w --format " + format)),
        file + "\n");
    EXPECT_HAS(output(concat("surebound query --table ", file, " --key orders=id --file q.sql")), "North,15.50,15.50,");
  }
  write("t.csv", "id,s\n1,=x\n");
  EXPECT_EQ(
      output("surebound witness --config <(echo \"tables.'../t' = { path = '$PWD/t.csv', key = 'id' }\") --bound high "
             "--format csv --out w 'SELECT count(*) FROM \"../t\"'; cat w/..%2Ft.csv"),
      "w/..%2Ft.csv\nid,s\n1,=x\n");
}

TEST_F(Command, SourcesAreNeverWritten) {
  const std::string before = read_file(path("orders.csv"));
  EXPECT_HAS(refusal(on_orders("witness", "--bound low --out . --format csv 'SELECT count(*) FROM orders'")),
             "is read from there");
  EXPECT_HAS(refusal("ln -s orders.csv link.csv; " + on_orders("query", "--file q.sql --out link.csv")),
             "is read from there");
  EXPECT_HAS(refusal("surebound query --table 'orders=ord*.csv' --key orders=id --file q.sql --out orders2.csv"),
             "is read from there");
  EXPECT_HAS(refusal(on_orders("query", "--file q.sql --out q.sql")), "this call reads it");
  EXPECT_EQ(read_file(path("orders.csv")), before);
}

}  // namespace surebound
