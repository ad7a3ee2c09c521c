// The formats of a result.
#include "unit/command_fixture.h"

namespace surebound {

TEST_F(Command, QueryPrintsCsvWhenPiped) {
  EXPECT_EQ(output(on_orders("query", "--file q.sql")),
            "region,total_low,total_high,_certain,_exact\nEast,1.25,1.25,true,true\nNorth,15.50,17.00,true,true\n"
            "South,0.00,7.00,false,true\nWest,0.00,7.00,false,true\n");
  EXPECT_EQ(output("cat q.sql | " + on_orders("query", "--file - --certain --rows 1 --format json")),
            "[\n  {\"region\": \"East\", \"total_low\": 1.25, \"total_high\": 1.25, \"_certain\": true, \"_exact\": "
            "true}\n]\n");
}

TEST_F(Command, TheTableIsForPeople) {
  EXPECT_EQ(output(on_orders("query", "--file q.sql --format table --compare --rows 3")),
            "   region          total  plain SQL\n"
            "   ──────  ─────────────  ─────────\n"
            "   East             1.25       1.25\n"
            "   North   15.50 … 17.00    ! 27.50\n"
            "?  South    0.00 …  7.00       7.00\n"
            "\n4 lines, 2 certain; the first 3 shown (--rows)\n? only some repairs return this line\n! no repair gives "
            "this value\n"
            "In conflict: 2 of 4 keys in orders (4 rows).\n");
}

TEST_F(Command, ATerminalGetsATableThatFits) {
  write("t.csv", "id,s\n1,\x1b[2J" + std::string(200, 'x') + "\n");
  const std::string query = "surebound query --table t.csv --key t=id 'SELECT * FROM t'";
  EXPECT_HAS(on_terminal("unset NO_COLOR; " + query), "\x1b[1mid");
  const std::string plain = on_terminal("NO_COLOR=1 " + query);
  EXPECT_EQ(plain.find('\x1b'), std::string::npos);
  EXPECT_HAS(plain, " 1  \\x1b[2J" + std::string(46, 'x') + "...\n");
  EXPECT_HAS(on_terminal(query + " --format parquet"), "cannot be shown on a terminal");
}

TEST_F(Command, CellsStayText) {
  write("t.csv", "id,=s,n\n1,=1+1,-2\n2,\"a\"\"\\\n\",\n");
  const std::string query = "surebound query --table t.csv --key t=id \"SELECT *, '' AS e FROM t ORDER BY id\" ";
  EXPECT_EQ(output(query), "id,'=s,n,e,_certain,_exact\n1,'=1+1,-2,\"\",true,true\n2,\"a\"\"\\\n\",,\"\",true,true\n");
  EXPECT_HAS(output(query + "--raw"), "\n1,=1+1,-2,");
  EXPECT_HAS(output(query + "--format json"), R"("=s": "a\"\\\n", "n": null, "e": "")");
}

TEST_F(Command, ParquetOutputReadsBack) {
  output(on_orders("query", "--file q.sql --out r.parquet --rows 2"));
  output(on_orders("query", "--file q.sql --format parquet > all.parquet"));
  const std::string sum = " --key r=region 'SELECT max(total_high) AS m, count(*) AS n FROM r'";
  EXPECT_HAS(output("surebound query --table r.parquet" + sum), "\n17.00,17.00,2,2,");
  EXPECT_HAS(output("surebound query --table r=all.parquet" + sum), "\n17.00,17.00,4,4,");
}

}  // namespace surebound
