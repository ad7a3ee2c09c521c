// bounds FILE KEY SQL: answers a query about the file, as the table t.
#include <iostream>

#include "surebound/database.h"

int main(int count, char** words) {
  if (count != 4) return 2;
  try {
    surebound::Database database({.tables = {{.name = "t", .path = words[1], .key = {words[2]}}}});
    for (const surebound::Row& row : database.query(surebound::Query::sql(words[3])).rows.all()) {
      for (const surebound::Value& value : row) std::cout << value.text << (&value == &row.back() ? '\n' : ' ');
    }
  } catch (const surebound::Error& error) {
    std::cerr << error.describe(words[3]) << '\n';
    return 1;
  }
}
