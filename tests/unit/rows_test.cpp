#include "surebound/rows.h"

#include "answer/rows_source.h"
#include "support/command.h"

namespace surebound {

TEST(GivenRows, AreSpelledAsTheirTypesWithoutAnEngine) {
  using enum Value::Kind;
  Rows rows({{"d", "DECIMAL(38,2)"}, {"r", "DOUBLE"}, {"b", "BOOLEAN"}, {"s", "VARCHAR"}},
            {{{Number, "0.5"}, {Number, "2.50"}, {Number, "true"}, {Number, "7"}}, {{}, {Number, "Infinity"}, {}, {}}});
  EXPECT_EQ(rows.all(), (std::vector<Row>{{{Number, "0.50"}, {Number, "2.5"}, {Boolean, "true"}, {Text, "7"}},
                                          {{}, {Number, "Infinity"}, {}, {}}}));
  EXPECT_EQ(rows.source().connection, nullptr);
}

TEST(GivenRows, MustFitTheirColumns) {
  const auto one_cell = [](const char* type, const char* text) {
    return Rows({{"c", type}}, {Row{Value{Value::Kind::Text, text}}});
  };
  EXPECT_THROW(one_cell("BIGINT", "1.5"), Error);
  EXPECT_THROW(one_cell("DOUBLE", "1x"), Error);
  EXPECT_THROW(one_cell("BOOLEAN", "maybe"), Error);
  EXPECT_THROW(Rows({{"c", "BIGINT"}}, {Row(2)}), Error);
}

TEST(GivenRows, AreSavedWholeAfterSomeAreRead) {
  const ScratchFolder folder;
  const std::string file = folder.path() / "t.parquet";
  const Row first = {{Value::Kind::Number, "1"}, {Value::Kind::Text, "2024-01-31"}};
  Rows rows({{"id", "BIGINT"}, {"day", "DATE"}}, {first, Row(2)});
  Row row;
  ASSERT_TRUE(rows.next(row));
  rows.save_parquet(file);
  EXPECT_EQ(rows.all().size(), 1U);

  Database database({.tables = {{"t", file, {"id"}}}});
  EXPECT_EQ(database.check().at(0).rows, 2);
  EXPECT_EQ(database.query(Query::sql("SELECT day + 1 FROM t WHERE id = 1")).rows.all().at(0)[0].text, "2024-02-01");
}

}  // namespace surebound
