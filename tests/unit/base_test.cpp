#include <gtest/gtest.h>

#include "base/text.h"
#include "base/wide.h"
#include "sql/quote.h"
#include "support/engine.h"
#include "support/files.h"
#include "surebound/error.h"

namespace surebound {

TEST(Text, NearNamesComeFirst) {
  EXPECT_EQ(near_names("contry", {"id", "country", "name"}), "did you mean \"country\"?");
  EXPECT_EQ(near_names("zzz", {"id", "name"}), "the choices are \"id\", \"name\"");
}

TEST(Text, ControlCharactersAreSpelledOut) { EXPECT_EQ(printable("a\x1b[2J\n\xc2\x9b"), "a\\x1b[2J\\n\\x9b"); }

TEST(Text, WidthCountsTerminalColumns) { EXPECT_EQ(display_width("é日本"), 5U); }

TEST(Wide, DecimalsKeepEveryDigit) {
  EXPECT_EQ(decimal_text(-5, 2), "-0.05");
  EXPECT_EQ(decimal_text(power_of_ten(30) + 1), "1000000000000000000000000000001");
  EXPECT_THROW(checked_multiply(power_of_ten(20), power_of_ten(20)), Error);
}

TEST(Error, PointsAtThePosition) {
  EXPECT_EQ(Error(ErrorCode::Query, "bad", "fix it", 11).describe("SELECT 1,\n x FROM t"),
            "bad\n  line 2, column 2:  x FROM t\n                     ^\nhint: fix it");
}

TEST(Quote, TextAndNamesSurviveTheEngine) {
  const std::string nasty = "a\"b'; DROP TABLE y; --\\";
  duck::Result result = test::new_engine()->run(concat("SELECT ", quote_text(nasty), " AS ", quote_name(nasty)));
  EXPECT_EQ(result.fields()[0].name, nasty);
  EXPECT_EQ(result.rows()[0][0].text, nasty);
}

TEST(PendingFile, LeavesTheTargetAloneUntilCommitted) {
  const ScratchFolder folder;
  const auto target = folder.path() / "out";
  write_file(target, "old");
  {
    const PendingFile pending(target);
    write_file(pending.path(), "half");
  }
  EXPECT_EQ(read_file(target), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

}  // namespace surebound
