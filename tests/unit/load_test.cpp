#include "load/load.h"

#include <gtest/gtest.h>
#include <zip.h>
#include <zlib.h>

#include "base/text.h"
#include "sql/quote.h"
#include "support/command.h"
#include "support/engine.h"
#include "surebound/error.h"

namespace surebound {

class Load : public testing::Test {
 protected:
  std::string path(const std::string& name) const { return (folder_.path() / name).string(); }

  /// The table as `name TYPE, …` and a line for each row; or the error, with its hint.
  std::string load(const std::string& name, const ReadOptions& options = {}) {
    request_.path = path(name);
    request_.options = options;
    engine().run("DROP TABLE IF EXISTS t");
    try {
      loaded_ = load_files(engine(), request_, "t");
    } catch (const Error& error) {
      EXPECT_EQ(engine().run("SELECT count(*) FROM duckdb_tables()").integer(), 0);
      return replace_all(error.describe(), folder_.path().string() + "/", "");
    }
    std::vector<std::string> fields;
    for (const Field& field : engine().describe("FROM t")) fields.push_back(field.name + " " + field.type.name);
    std::string text = join(fields, ", ");
    for (const Row& row : engine().run("SELECT COLUMNS(*)::VARCHAR FROM t").rows()) {
      for (const Value& cell : row) text += (&cell == row.data() ? "\n" : "|") + (cell.is_null() ? "∅" : cell.text);
    }
    if (loaded_.is_view) engine().run("DROP VIEW t");
    return text;
  }

  std::string read(std::string_view content, const ReadOptions& options = {}, const std::string& name = "t.csv") {
    write_file(path(name), content);
    return load(name, options);
  }

  /// The type and values of a column `v` with these cells, in a file with this separator.
  std::string column(const std::vector<std::string>& cells, char separator = ',', const ReadOptions& options = {}) {
    std::string content = concat("k", separator, "v\n");
    for (const std::string& cell : cells) content += concat("k", separator, "\"", cell, "\"\n");
    return replace_all(replace_all(read(content, options), "k VARCHAR, v ", ""), "\nk|", " ");
  }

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

  std::string notes() const { return join(loaded_.notes, "\n"); }

  static duck::Connection& engine() {
    static const auto connection = test::new_engine(2);
    return *connection;
  }

  static std::string numbered_rows(int count, const std::string& rest) {
    std::string rows;
    for (int i = 1; i <= count; ++i) rows += concat(i, rest);
    return rows;
  }

  ScratchFolder folder_;
  LoadRequest request_{.table = "t", .identity_columns = {"ID"}};
  Loaded loaded_;
};

TEST_F(Load, ChoosesTypes) {
  EXPECT_EQ(read("id,n,d,day,at,ok,s,none\n1,-5,0.10,2024-02-29,2024-01-02T03:04:05.5,true,\"a,\"\"b\"\"\nc\",\n2,,3,,,"
                 "FALSE,,\n"),
            "id BIGINT, n BIGINT, d DECIMAL(18,2), day DATE, at TIMESTAMP, ok BOOLEAN, s VARCHAR, none VARCHAR\n"
            "1|-5|0.10|2024-02-29|2024-01-02 03:04:05.5|true|a,\"b\"\nc|∅\n2|∅|3.00|∅|∅|false|∅|∅");
  EXPECT_TRUE(loaded_.columns[7].empty);
  EXPECT_TRUE(loaded_.columns[2].respelled);
  EXPECT_FALSE(loaded_.columns[1].respelled);
}

TEST_F(Load, TypesComeFromTheWholeFile) {
  const std::string table = read("id,amount,bad\n" + numbered_rows(100000, ",100,1.5\n") + "007,0.5,1.5.2\n");
  EXPECT_TRUE(table.starts_with("id VARCHAR, amount DECIMAL(18,1), bad VARCHAR\n1|100.0|1.5\n"));
  EXPECT_TRUE(table.ends_with("\n100000|100.0|1.5\n007|0.5|1.5.2"));
  EXPECT_HAS(loaded_.columns[2].not_a_number, "\"1.5.2\" on line 100002 of");
}

TEST_F(Load, KeysKeepTheirSpelling) {
  request_.identity_columns = {"v"};
  for (const auto& cells : std::vector<std::vector<std::string>>{{"7", "007"},
                                                                 {"2E2", "200"},
                                                                 {"+1", "1"},
                                                                 {"-0", "0"},
                                                                 {"1.0", "1"},
                                                                 {"1.50", "1.5"},
                                                                 {" 1", "1"},
                                                                 {"1,000", "1000"},
                                                                 {".5", "0.5"},
                                                                 {"98765432109876543210", "98765432109876543211"},
                                                                 {"true", "TRUE"},
                                                                 {"2024-01-02", "2024-1-2"},
                                                                 {"2024-01-02 01:00+01:00", "2024-01-02 02:00+02:00"},
                                                                 {"inf", "1"}}) {
    EXPECT_EQ(column(cells), "VARCHAR " + join(cells, " "));
  }
  EXPECT_HAS(notes(), "is text, as spelled");
  EXPECT_EQ(column({"1.25", "2.5", "3"}), "DECIMAL(18,2) 1.25 2.50 3.00");
  EXPECT_EQ(column({"9223372036854775807", "-1"}), "BIGINT 9223372036854775807 -1");
}

TEST_F(Load, ReadsNumbersAsSpelled) {
  EXPECT_EQ(column({"1,234.5", "12,34,567", "+2e2", " −3 "}), "DECIMAL(18,1) 1234.5 1234567.0 200.0 -3.0");
  EXPECT_EQ(column({"1.234,5", "1\u00A0000", "0,25"}, ';'), "DECIMAL(18,2) 1234.50 1000.00 0.25");
  EXPECT_EQ(column({"98765432109876543210"}), "HUGEINT 98765432109876543210");
  EXPECT_EQ(column({"1e-40", "-inf"}), "DOUBLE 1e-40 -inf");
  EXPECT_EQ(column({"$1,234.50", "-$2", "($3)", "4.25-", "(5.50)"}), "DECIMAL(18,2) 1234.50 -2.00 -3.00 -4.25 -5.50");
  EXPECT_EQ(column({"$1", "2 €"}), "VARCHAR $1 2 €");
  EXPECT_EQ(column({"(1)", "18-"}), "VARCHAR (1) 18-");
  EXPECT_EQ(column({"n/a", "1", "2", "3"}), "VARCHAR n/a 1 2 3");
  EXPECT_HAS(notes(), "is text, since \"n/a\" on line 2");
  EXPECT_EQ(column({"02134", "10001"}), "VARCHAR 02134 10001");
  EXPECT_EQ(column({"192.168.100.200"}), "VARCHAR 192.168.100.200");
  EXPECT_EQ(column({"1.234"}), "DECIMAL(18,3) 1.234");
  EXPECT_HAS(column({"1.234"}, ';'), "--read t.decimal=comma");
  EXPECT_HAS(column({"1,234"}), "\"1,234\" on line 2");
  EXPECT_EQ(column({"1.234"}, ';', {{"decimal", "comma"}}), "BIGINT 1234");
  EXPECT_EQ(read("a;b\n1.234;0,5\n"), "a BIGINT, b DECIMAL(18,1)\n1234|0.5");
}

TEST_F(Load, ReadsDatesAsSpelled) {
  EXPECT_EQ(column({"01/02/2024", "13/02/2024"}), "DATE 2024-02-01 2024-02-13");
  EXPECT_EQ(column({"1/2/24", "1/13/24 1:05 PM"}), "TIMESTAMP 2024-01-02 00:00:00 2024-01-13 13:05:00");
  EXPECT_EQ(column({"01.02.2024", "3 Feb 2024", "February 4, 2024", "05-Feb-24"}),
            "DATE 2024-02-01 2024-02-03 2024-02-04 2024-02-05");
  EXPECT_HAS(column({"01/02/2024"}), "--read t.dates=dmy");
  EXPECT_EQ(column({"01/02/2024"}, ',', {{"dates", "mdy"}}), "DATE 2024-01-02");
  EXPECT_EQ(column({"1.2.10", "2023-02-30"}), "VARCHAR 1.2.10 2023-02-30");
}

TEST_F(Load, SavedFormsGiveOneTable) {
  using namespace std::string_view_literals;
  for (const std::string_view content :
       {"id,name\n1,é\n2,b"sv, "\xEF\xBB\xBFid,name\r\n1,é\r\n2,b\r\n"sv, "id;name\r1;é\r2;b\r"sv,
        "id\tname\n1\té\r\n2\tb\r"sv, "id,name\n1,\xE9\n2,b\n\x1a"sv, "sep=|\nid|name\n1|é\n2|b\n"sv,
        "Sales\n\n id ,name \n1,é\n,\n\n2,b\n"sv, "Sales,\nid,name\n1,é\n2,b\n"sv, "id, name\n1, é\n2, \"b\"\n"sv,
        "id,name,\n1,é,\n2,b,\n"sv, "\xFF\xFEi\0d\0,\0n\0a\0m\0e\0\n\0\x31\0,\0\xE9\0\n\0\x32\0,\0b\0"sv}) {
    EXPECT_EQ(read(content), "id BIGINT, name VARCHAR\n1|é\n2|b") << content;
  }
}

TEST_F(Load, SkippedRowsAreNoted) {
  read("Sales\nid,v\n1,2\n,\n");
  EXPECT_HAS(notes(), "skipped 1 title row above the header on line 2");
  EXPECT_HAS(notes(), "skipped 1 empty row");
  read("id,v\n1,2\nTotal,2\n");
  EXPECT_HAS(notes(), "looks like a row of totals");
  EXPECT_EQ(read("id,v\n1,2\nTotal,2\n\n(1 row)\n\n", {{"footer", "2"}}), "id BIGINT, v BIGINT\n1|2");
}

TEST_F(Load, SpacesAroundTextAreKeptUnlessTrimmed) {
  const std::string content = "id,s\n 1,\" a \"\n1,  \n";
  EXPECT_EQ(read(content), "id VARCHAR, s VARCHAR\n 1| a \n1|  ");
  EXPECT_HAS(notes(), "as in \" 1\" on line 2");
  EXPECT_EQ(read(content, {{"trim", "true"}}), "id BIGINT, s VARCHAR\n1|a\n1|∅");
}

TEST_F(Load, MalformedRowsAreErrors) {
  EXPECT_HAS(read("id,v\n1,\"a\nb\"\n2\n"), "line 4 of \"t.csv\" has 1 cell, but the header has 2");
  EXPECT_HAS(read("id,v\n1,2,3\n4,5,6\n7,8,9\n"), "line 2 of \"t.csv\" has 3 cells");
  EXPECT_HAS(read("id,v\na,b,c\nd,e,f\ng,h,i\n"), "line 2 of \"t.csv\" has 3 cells");
  EXPECT_HAS(read("id,v\n1,\"a\n2,b\n"), "line 2 of \"t.csv\" opens a quote");
  EXPECT_HAS(read("id,v\n1,\"a\\\"b\"\n"), "escape=backslash");
  EXPECT_EQ(read("id,v\n1,\"a\\\"b\"\n", {{"escape", "backslash"}}), "id BIGINT, v VARCHAR\n1|a\"b");
  EXPECT_HAS(read("id,v\n1,é\n2,\xE9\n"), "line 3 of \"t.csv\" is not valid UTF-8");
  EXPECT_HAS(read(""), "is empty");
  EXPECT_HAS(read("id,ID\n1,2\n"), "two columns named");
  EXPECT_HAS(read("id\n1\n", {{"seperator", ";"}}), "did you mean \"separator\"");
}

TEST_F(Load, QuotedLineEndsSurviveBlockBoundaries) {
  EXPECT_EQ(
      read("id,a,b\r\n" + numbered_rows(90000, ",5\" disk,\"x\r\n\"\"y,\"\r\n")),
      "id BIGINT, a VARCHAR, b VARCHAR\n" + numbered_rows(89999, "|5\" disk|x\r\n\"y,\n") + "90000|5\" disk|x\r\n\"y,");
  EXPECT_EQ(notes(), "");
}

TEST_F(Load, GlobsMatchColumnsByName) {
  write_file(path("a.csv"), "id,v\n1,1.5\n");
  write_file(path("b.csv"), "V;id\n2,25;2\n");
  EXPECT_EQ(load("*.csv"), "id BIGINT, v DECIMAL(18,2)\n1|1.50\n2|2.25");
  write_file(path("c.csv"), "id\n3\n");
  EXPECT_HAS(load("*.csv"), "\"a.csv\" has a column \"v\", which \"c.csv\" lacks");
  EXPECT_HAS(load("*.tsv"), "no file matches");
}

TEST_F(Load, GzipMustBeWhole) {
  gzFile file = gzopen(path("t.csv.gz").c_str(), "wb");
  gzputs(file, "id\n1\n2\n");
  gzclose(file);
  EXPECT_EQ(load("t.csv.gz"), "id BIGINT\n1\n2");
  std::filesystem::resize_file(path("t.csv.gz"), std::filesystem::file_size(path("t.csv.gz")) - 9);
  EXPECT_HAS(load("t.csv.gz"), "cut short");
}

TEST_F(Load, CodePages) {
  EXPECT_EQ(read("id\n\xCC\xEE\xF1\xEA\xE2\xE0 \xE8 \xED\xEE\xE2\xFB\xE9 \xE3\xEE\xF0\xEE\xE4\n"),
            "id VARCHAR\nМосква и новый город");
  EXPECT_HAS(notes(), "read as windows-1251");
  EXPECT_EQ(read("id\n\xA3\xF3"
                 "d\x9F\n",
                 {{"encoding", "windows-1250"}}),
            "id VARCHAR\nŁódź");
  EXPECT_HAS(read("id\n\x81\n", {{"encoding", "windows-1252"}}), "line 2 of \"t.csv\" is not valid windows-1252");
}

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

TEST_F(Load, SheetsReadAsTheyShow) {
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

TEST_F(Load, InfiniteWeightsCanBeLeftOut) {
  request_ = {.table = "t",
              .nulls = {"NA"},
              .leading_identity_columns = 1,
              .weight_column = "w",
              .skip_infinite_weights = true};
  EXPECT_EQ(read("w,k,v\n0.1,1.0,NA\ninf,2,3\n2,1,1.0\n"),
            "w DECIMAL(18,1), k VARCHAR, v DECIMAL(18,1)\n0.1|1.0|∅\n2.0|1|1.0");
}

}  // namespace surebound
