// JSON, xlsx and Parquet.
#include <zip.h>

#include "sql/quote.h"
#include "unit/load_fixture.h"

namespace surebound {

TEST_F(Load, JsonKeepsDigitsAndStrings) {
  const std::string first = R"({"id": 98765432109876543210, "n": 0.10, "s": "12", "day": "2024-01-02"})";
  const std::string second =
      R"({"ID": 98765432109876543211, "s": "", "deep": {"a": [1.50, "x", null, {}]}, "n": null})";
  const std::string table =
      "id VARCHAR, n DECIMAL(18,2), s VARCHAR, day DATE, deep VARCHAR\n98765432109876543210|0.10|12|2024-01-02|∅\n"
      "98765432109876543211|∅||∅|{\"a\":[1.50,\"x\",null,{}]}\n∅|∅|∅|∅|∅";
  EXPECT_EQ(read(concat(first, "\r\n\n", second, "\n{}"), {}, "t.jsonl"), table);
  EXPECT_HAS(loaded_.columns[4].not_a_number, "on line 3 of");
  EXPECT_EQ(read(concat("[", first, ",\n", second, ", {}]"), {}, "t.json"), table);
  EXPECT_HAS(read("{\"a\": 1}\n{\"a\": }\n", {}, "t.jsonl"), "line 2 of \"t.jsonl\" is not valid JSON");
  EXPECT_HAS(read("{\"a\": 1, \"a\": 2}", {}, "t.jsonl"), "two members named \"a\"");
  EXPECT_HAS(read("[{\"a\": 1}, [2]]", {}, "t.json"), "item 2 of \"t.json\" is not an object");
}

class LoadWorkbook : public Load {
 protected:
  /// Writes t.xlsx. Cell style 1 is a date, 2 a code of four digits, and 3 a duration.
  void write_workbook(const std::map<std::string, std::string>& sheets) {
    std::map<std::string, std::string> parts = {
        {"_rels/.rels", "<R><Relationship Id='1' Type='x/officeDocument' Target='xl/book.xml'/></R>"},
        {"xl/strings.xml",
         "<sst><si><t>id</t></si><si><r><t>a_x000D_</t></r><r><t>&amp;\"b</t></r><rPh><t>guide</t></rPh></si></sst>"},
        {"xl/styles.xml",
         "<s><numFmt numFmtId='164' formatCode='0000'/><numFmt numFmtId='165' formatCode='[h]:mm'/>"
         "<cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs></s>"}};
    std::string listed;
    std::string relations =
        "<Relationship Id='s' Type='x/sharedStrings' Target='strings.xml'/>"
        "<Relationship Id='y' Type='x/styles' Target='/xl/styles.xml'/>";
    for (const auto& [name, rows] : sheets) {
      listed += concat("<sheet name='", name, "' r:id='", name, "'/>");
      relations += concat("<Relationship Id='", name, "' Type='x/worksheet' Target='", name, ".xml'/>");
      parts[concat("xl/", name, ".xml")] = concat("<x:worksheet>", rows, "</x:worksheet>");
    }
    parts["xl/book.xml"] = concat("<workbook>", listed, "</workbook>");
    parts["xl/_rels/book.xml.rels"] = concat("<R>", relations, "</R>");
    zip_t* archive = zip_open(path("t.xlsx").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, xml] : parts)
      zip_file_add(archive, name.c_str(), zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
    ASSERT_EQ(zip_close(archive), 0);
  }
};

TEST_F(LoadWorkbook, SheetsReadAsTheyShow) {
  const auto text = [](const std::string& cell) { return concat("<c t='inlineStr'><is><t>", cell, "</t></is></c>"); };
  write_workbook(
      {{"Data",
        concat("<row r='1'>", text("Title"), "</row><row r='3'><c t='s'><v>0</v></c>", text("n"), text("day"),
               text("took"), text("s"), "</row>",
               "<row><c s='2'><v>7</v></c><c><v>1.1000000000000001</v></c><c s='1'><v>45352</v></c><c "
               "s='3'><v>1.5</v></c><c t='s'><v>1</v></c></row>"
               "<row><c r='B5'><f>1/40000</f><v>2.5000000000000001E-5</v></c><c r='D5' t='e'><v>#N/A</v></c></row>")},
       {"Cover", concat("<row>", text("Read me"), "</row>")},
       {"Typed", concat("<row>", text("n"), "</row><row><c><v>1.125</v></c></row><row>", text("1.200,5"), "</row>")},
       {"Other", concat("<row>", text("x"), "</row><row><c><f>A1</f></c></row>")}});
  EXPECT_EQ(load("t.xlsx"),
            "id VARCHAR, n DECIMAL(18,6), day DATE, took VARCHAR, s "
            "VARCHAR\n0007|1.100000|2024-03-01|36:00:00|a\r&\"b\n∅|0.000025|∅|#N/A|∅");
  EXPECT_HAS(notes(), "read the sheet \"Data\"");
  EXPECT_HAS(loaded_.columns[3].not_a_number, "on row 4 of");
  EXPECT_HAS(load("t.xlsx", {{"sheet", "other"}}), "row 2 of \"t.xlsx\" has a formula that was never calculated");
  EXPECT_EQ(load("t.xlsx", {{"sheet", "Typed"}}), "n DECIMAL(18,3)\n1.125\n1200.500");
  EXPECT_HAS(load("t.xlsx", {{"sheet", "Date"}}), "did you mean \"Data\"");
  std::filesystem::resize_file(path("t.xlsx"), 300);
  EXPECT_HAS(load("t.xlsx"), "not a whole zip file");
}

TEST_F(Load, ParquetIsAView) {
  engine().run(concat("COPY (SELECT 1 AS id, 'x' AS v) TO ", quote_text(path("a[1].parquet"))));
  engine().run(concat("COPY (SELECT 'y' AS v, 2::BIGINT AS id) TO ", quote_text(path("a1.parquet"))));
  EXPECT_EQ(load("a[1].parquet"), "id INTEGER, v VARCHAR\n1|x");
  EXPECT_TRUE(loaded_.is_view);
  EXPECT_EQ(load("*.parquet"), "v VARCHAR, id BIGINT\ny|2\nx|1");
  EXPECT_HAS(read("junk", {}, "b.parquet"), "cannot read \"b.parquet\" as Parquet");
}

}  // namespace surebound
