#include <surebound/database.h>

#include <iostream>

int main() {
  try {
    surebound::Database database({.tables = {{.name = "orders", .path = "orders.csv", .key = {"id"}}}});
    surebound::Answer answer = database.query(surebound::Query::sql("SELECT sum(amount) AS revenue FROM orders"));
    for (const surebound::Row& row : answer.rows.all()) std::cout << row[0].text << " to " << row[1].text << '\n';
  } catch (const surebound::Error& error) {
    std::cerr << error.describe() << '\n';
    return 2;
  }
}
