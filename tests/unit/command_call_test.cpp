// Flags, surebound.toml, the help and completion.
#include "surebound/config.h"
#include "unit/command_fixture.h"

namespace surebound {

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
           {"format = 'xml'", "line 1 of \"c.toml\": there is no format"},
           {"\nsemiring = 'bags'", "line 2"},
           {"db = ", "is not TOML"}}) {
    write("c.toml", config);
    EXPECT_HAS(refusal("surebound check --config c.toml"), message);
  }
}

TEST_F(Command, TheManualsConfigIsRead) {
  const std::string page = read_file(SUREBOUND_SOURCE_DIR "/docs/command.md");
  const std::size_t start = page.find("```toml\n") + 8;
  write("c.toml", page.substr(start, page.find("```", start) - start));
  const Config config = read_config(path("c.toml"));
  EXPECT_EQ(config.format, Format::Json);
  EXPECT_EQ(config.settings.tables.size(), 2U);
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
  write("R.csv", "x,y,w\na,b,2\n");
  for (const std::string command :
       {"query", "check", "rewrite", "why", "witness", "report", "explain", "eval", "circuit", "completion"}) {
    const std::string help = output(concat("surebound ", command, " --help"));
    const std::size_t example = help.find("Example:\n") + 9;
    EXPECT_EQ(shell("set -e\n" + help.substr(example, help.find("\n\n", example) - example)).status,
              command == "check" ? 1 : 0)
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

}  // namespace surebound
