#include <fstream>

#include "support/command.h"

namespace surebound::test {

class CacheFile : public CommandTest {
 protected:
  void SetUp() override {
    write("t.csv", "k,v\n1,10\n1,20\n1,20\n2,5\n2,5\n,7\n");
    write("u.csv", "k,w\n1,1\n2,2\n");
  }

  static std::string ask(const std::string& options = "--key t=k") {
    return "surebound query --cache c.db --table t.csv --table u.csv " + options + " 'SELECT sum(v) AS s FROM t'";
  }
  static std::string answer(const std::string& range) {
    return "s_low,s_high,_certain,_exact\n" + range + ",true,true\n";
  }
  std::string identity() const { return output("stat -c '%i %y' c.db"); }

  void overwrite(std::streamoff at, const std::string& bytes) const {
    std::fstream(path("c.db"), std::ios::in | std::ios::out | std::ios::binary).seekp(at) << bytes;
  }
};

TEST_F(CacheFile, IsReadWithoutBeingWritten) {
  EXPECT_EQ(output(ask()), answer("22,32"));
  const std::string before = identity();
  const Outcome again = shell(ask("--key t=k --compare"));
  EXPECT_EQ(again.out, "s_low,s_high,s_plain,_certain,_exact\n22,32,67,true,true\n");
  EXPECT_HAS(again.err, "1 row with NULL in the key");
  EXPECT_EQ(identity(), before);
  EXPECT_EQ(output("ls"), "c.db\nt.csv\nu.csv\n");
}

TEST_F(CacheFile, FollowsSourcesKeysAndOptions) {
  EXPECT_EQ(output(ask()), answer("22,32"));
  EXPECT_EQ(output("cp -p t.csv old; sed s/10/11/ old > t.csv; touch -r old t.csv; " + ask()), answer("23,32"));
  EXPECT_EQ(output(ask("--key t=v")), answer("43,43"));
  EXPECT_EQ(output(ask("--key t=k --null 20")), answer("12,23"));
  EXPECT_EQ(output(ask()), answer("23,32"));
}

TEST_F(CacheFile, ProvesASumOnlyIfNoFactorCanBeNegative) {
  // Orders 1 and 2 want different rivals of customer 1 if their values differ in sign.
  write("o.csv", "k,c,v,d\n1,1,3,0.5\n1,2,3,0.5\n2,1,4,1.5\n2,2,4,1.5\n3,1,0,0.0\n");
  write("c.csv", "k,g\n1,a\n1,b\n2,a\n2,b\n");
  const auto asked = [&](const std::string& options, const std::string& value) {
    return output("surebound query --table o.csv --table c.csv --key o=k --key c=k " + options + " \"SELECT sum(" +
                  value + ") AS s FROM o JOIN c ON o.c = c.k WHERE g = 'a'\"");
  };
  for (const char* value :
       {"v * (1 - d)", "v + (-4)", "v - 4", "CASE WHEN d > 1 THEN -1 ELSE v END", "coalesce(3 - v, 0)"}) {
    EXPECT_HAS(asked("--cache c.db --no-solver", value), ",true,false\n");
    EXPECT_EQ(asked("--cache c.db", value), asked("", value)) << value;
  }
  EXPECT_EQ(asked("--cache c.db --no-solver", "v * (1.5 - d)"), answer("0.0,3.0"));
}

TEST_F(CacheFile, JoinsABlockTooLargeForPackedMarks) {
  for (const char* rivals : {"65535", "65536"}) {
    output(std::string("(echo k,v; seq ") + rivals + " | sed s/^/1,/; echo 2,7; echo 2,8) > t.csv");
    EXPECT_EQ(output("surebound query --cache c.db --table t.csv --table u.csv --key t=k --without children-first "
                     "'SELECT sum(v * w) AS s FROM t JOIN u USING (k)'"),
              answer("15," + std::to_string(std::stoi(rivals) + 16)));
  }
}

TEST_F(CacheFile, KeepsOneTableWhenAnotherIsAdded) {
  output(ask());
  output("surebound query --cache c.db --table u.csv --key u=k 'SELECT w FROM u'");
  const std::string before = identity();
  EXPECT_EQ(output(ask()), answer("22,32"));
  EXPECT_EQ(identity(), before);
}

TEST_F(CacheFile, IsRebuiltWhenCutOrDamaged) {
  output(ask());
  EXPECT_EQ(output("truncate -s 20000 c.db; " + ask()), answer("22,32"));
  constexpr std::streamoff kHeaders = 3 * std::streamoff{4096};
  constexpr std::streamoff kBlockBytes = 256 * std::streamoff{1024};
  int rebuilt = 0;
  for (std::streamoff at = kHeaders + 16; at < static_cast<std::streamoff>(std::filesystem::file_size(path("c.db")));
       at += kBlockBytes) {
    overwrite(at, "damaged!");
    const Outcome outcome = shell(ask());
    EXPECT_EQ(outcome.out, answer("22,32")) << outcome.err;
    rebuilt += outcome.err.find("is rebuilt") != std::string::npos ? 1 : 0;
  }
  EXPECT_GE(rebuilt, 2);
}

TEST_F(CacheFile, OfAnotherVersionIsRebuilt) {
  output(ask());
  overwrite(4096 - 32, "\x7F");
  overwrite(4096 - 24, "\x7F");
  const Outcome outcome = shell(ask());
  EXPECT_EQ(outcome.out, answer("22,32"));
  EXPECT_HAS(outcome.err, "another version");
}

TEST_F(CacheFile, NeverReplacesAnotherFile) {
  for (const std::string& content : {std::string("notes"), std::string(10000, 'x')}) {
    write("c.db", content);
    EXPECT_HAS(refusal(ask()), "is not a Surebound cache");
    EXPECT_EQ(read_file(path("c.db")), content);
  }
}

TEST_F(CacheFile, NeverHoldsAPipeWhichCanStillBeLoadedTwice) {
  write("n.csv", "k,n\n1,1.5\n2,1.50\n");
  write("m.csv", "n,v\n1.5,3\n");
  const std::string piped =
      " | surebound query --cache c.db --table n=/dev/stdin --table m.csv --key n=k 'SELECT sum(v) AS s FROM n JOIN m "
      "USING (n)'";
  EXPECT_EQ(output("cat n.csv" + piped), answer("3,3"));
  EXPECT_EQ(output("sed s/1.50/1.5/ n.csv" + piped), answer("6,6"));
}

TEST_F(CacheFile, IsSharedByRunsAtTheSameTime) {
  const std::string expected = answer("22,32") + answer("22,32") + answer("22,32");
  EXPECT_EQ(output("for i in 1 2 3; do " + ask() + " > out$i & done; wait; cat out1 out2 out3"), expected);
  EXPECT_EQ(output(ask()), answer("22,32"));
}

}  // namespace surebound::test
