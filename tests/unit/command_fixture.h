#pragma once

#include "base/text.h"
#include "support/command.h"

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

}  // namespace surebound
