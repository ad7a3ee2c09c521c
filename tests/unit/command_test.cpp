#include "support/command.h"

#include "base/text.h"

namespace surebound {

class Command : public test::CommandTest {
 protected:
  void SetUp() override {
    write("orders.csv",
          "id,region,amount\n1,North,10.50\n1,North,12.00\n2,North,5.00\n3,South,7.00\n3,West,7.00\n4,East,1.25\n");
    write("q.sql", "SELECT region, sum(amount) AS total FROM orders GROUP BY 1 ORDER BY 1");
  }

  static std::string on_orders(const std::string& command, const std::string& rest) {
    return concat("surebound ", command, " --table orders.csv --key orders=id ", rest);
  }

  /// What a script shows on a terminal of 60 columns, which it can watch in ../screen. `script`, of util-linux,
  /// provides the terminal.
  std::string on_terminal(const std::string& script) const {
    write("../inner", "stty cols 60\n" + script);
    return replace_all(shell("TERM=xterm script -qfec 'bash ../inner' ../screen").out, "\r\n", "\n");
  }
};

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

TEST_F(Command, RulesAndSemirings) {
  write("R.csv", "x,y,z,w\na,b,c,2\na,b,d,3\na,a,a,4\n");
  write("q.dl", "q() :- R(x, y; z)\n");
  const std::string query = "surebound query --table R.csv --weight R=w ";
  EXPECT_EQ(output(query + "--semiring bag --file q.dl"), "_worst,_best,_certain,_exact\n6,7,true,true\n");
  EXPECT_HAS(output(query + "--semiring tropical --format json --rule \"q() :- R(x, 'b'; 'c')\""),
             R"("_worst": "Infinity", "_best": 2)");
}

TEST_F(Command, ParquetOutputReadsBack) {
  output(on_orders("query", "--file q.sql --out r.parquet --rows 2"));
  output(on_orders("query", "--file q.sql --format parquet > all.parquet"));
  const std::string sum = " --key r=region 'SELECT max(total_high) AS m, count(*) AS n FROM r'";
  EXPECT_HAS(output("surebound query --table r.parquet" + sum), "\n17.00,17.00,2,2,");
  EXPECT_HAS(output("surebound query --table r=all.parquet" + sum), "\n17.00,17.00,4,4,");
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

TEST_F(Command, ConfigIsReadAndFlagsWin) {
  write("my [data]/a.csv", "id;n\n1;-\n1;1.000\n2;5\n");
  write("my [data]/surebound.toml",
        "\xEF\xBB\xBFversion = 1\r\nformat = 'json'\n[tables.t]\npath = '*.csv'\nkey = 'id'\nnull = ['-']\nread = { "
        "decimal = 'comma' }\n");
  const std::string sum = " 'SELECT sum(n) AS n FROM t'";
  EXPECT_HAS(output("cd my*; surebound query" + sum), "\"n_low\": 5, \"n_high\": 1005");
  EXPECT_HAS(output("surebound query --config my*/surebound.toml --format csv --read decimal=point --key T=id" + sum),
             "\n5.000,6.000,");
  for (const auto& [config, message] : std::vector<std::pair<std::string, std::string>>{
           {"version = 2", "only version 1"},
           {"\n[tables.t]\nkeys = 'id'", "line 3 of \"c.toml\": a table has no setting \"keys\""},
           {"thread = 2", "did you mean \"threads\""},
           {"threads = '2'", "whole number"},
           {"[read]\nskip = 'x'", "line 2"},
           {"db = ", "is not TOML"}}) {
    write("c.toml", config);
    EXPECT_HAS(refusal("surebound check --config c.toml"), message);
  }
}

TEST_F(Command, WrongCallsSayWhatIsWrong) {
  for (const auto& [call, message] : std::vector<std::pair<std::string, std::string>>{
           {"surebound", "no command"},
           {"surebound qeury", "did you mean \"query\""},
           {"surebound query --tabel x", "did you mean \"--table\""},
           {"surebound query --table", "--table"},
           {"surebound query --table '*.csv' x", "lacks a name"},
           {"surebound query --table a.csv b.csv 'SELECT 1'", "in quotes"},
           {"surebound check postgresql://me:secret@place/db", "me:***@place"},
           {"surebound query --table orders.csv --file q.sql", "key"},
           {"surebound check --table absent.csv --key absent=id", "no file \"absent.csv\""},
           {on_orders("query", ""), "no query"},
           {on_orders("query", "--file q.sql --rule x"), "more than one query"},
           {on_orders("query", "--file q.sql --key ORDERS=region"), "twice"},
           {on_orders("query", "--file q.sql --rows -1"), "whole number"},
           {on_orders("query", "--file q.sql --time-limit nan"), "a number"},
           {on_orders("query", "--file q.sql --format xml"), "cannot be \"xml\""},
           {on_orders("query", "--file q.sql --read order.skip=1"), "did you mean \"orders\""},
           {on_orders("query", "'SELECT regoin FROM orders'"),
            "SELECT regoin FROM orders\n                           ^\nhint: did you mean \"region\""},
           {on_orders("witness", "--file q.sql --out w"), "--bound"}}) {
    EXPECT_HAS(refusal(call), message) << call;
  }
}

TEST_F(Command, EachExampleInTheHelpRuns) {
  EXPECT_HAS(output("surebound --version"), "surebound 0.");
  for (const std::string command : {"query", "check", "why", "witness", "report"}) {
    const std::string help = output(concat("surebound ", command, " --help"));
    const std::size_t example = help.find("Example:\n") + 9;
    EXPECT_EQ(shell(help.substr(example, help.find("\n\n", example) - example)).status, command == "check" ? 1 : 0)
        << help;
  }
}

TEST_F(Command, BashCompletes) {
  const auto offers = [&](const std::string& words, int at) {
    return output(concat("source <(surebound completion bash); COMP_WORDS=(surebound ", words, "); COMP_CWORD=", at,
                         "; _surebound; echo ${COMPREPLY[*]}"));
  };
  EXPECT_EQ(offers("wi", 1), "witness\n");
  EXPECT_EQ(offers("query --cer", 2), "--certain\n");
  EXPECT_EQ(offers("witness --bound l", 3), "low\n");
  EXPECT_EQ(offers("query --table ord", 3), "\n");
}

// A query of many lines, and one that would run for hours.
constexpr std::string_view kManyLines = "'SELECT id, i FROM orders, range(100000) r(i)'";
constexpr std::string_view kEndless = "'SELECT sum(hash(i + id) % 7) FROM orders, range(1000000000000) r(i)'";

TEST_F(Command, AFullDiskLeavesTheOldFile) {
  write("r.csv", "old");
  const test::Outcome full = shell("ulimit -f 64; " + on_orders("query", concat(kManyLines, " --out r.csv")));
  EXPECT_EQ(full.status, 3);
  EXPECT_HAS(full.err, "cannot write \"r.csv\"");
  EXPECT_EQ(read_file(path("r.csv")), "old");

  write("big.csv", "id,s\n1," + std::string(100000, 'x') + "\n");
  EXPECT_EQ(
      shell("ulimit -f 64; " +
            on_orders(
                "witness",
                "--table big.csv --key big=id --bound low --format csv --out a/b 'SELECT count(*) FROM orders, big'"))
          .status,
      3);
  EXPECT_FALSE(exists(path("a")));
}

TEST_F(Command, AClosedPipeEndsQuietly) {
  const test::Outcome piped = shell(on_orders("query", concat(kManyLines, " | head -1; exit ${PIPESTATUS[0]}")));
  EXPECT_EQ(piped.status, 141);
  EXPECT_EQ(piped.err, "");
}

TEST_F(Command, ExhaustedMemoryIsAFailure) {
  const test::Outcome starved = shell(on_orders("query", concat(kManyLines, " --memory-limit 200KB --out r.csv")));
  EXPECT_EQ(starved.status, 3);
  EXPECT_HAS(starved.err, "out of memory");
  EXPECT_FALSE(exists(path("r.csv")));
}

TEST_F(Command, CtrlCLeavesNothing) {
  const std::string interrupt = "timeout --foreground --preserve-status -k 20 -s INT ";
  EXPECT_EQ(shell(interrupt + "0.7 " + on_orders("query", concat(kEndless, " --out r.csv"))).status, 130);
  EXPECT_FALSE(exists(path("r.csv")));
  // Blocked on a pipe, where no cancel flag is seen.
  EXPECT_EQ(shell("mkfifo idle; exec 3<>idle; " + interrupt + "0.5 surebound check --table idle --key idle=id").status,
            130);
}

TEST_F(Command, ALongStepShowsProgressOnATerminal) {
  // The table arrives only once the progress line has been seen, or after a minute without it.
  const std::string held_back =
      "for _ in {1..600}; do grep -qs ' s] ' ../screen && break; sleep 0.1; done; cat orders.csv";
  EXPECT_HAS(on_terminal("(" + held_back + ") | surebound check --table t=/dev/stdin --key t=id"), " s] reading t");
}

}  // namespace surebound
