#include <fstream>

#include "contract.h"
#include "load/load.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace surebound;
  static duck::Connection connection(std::make_shared<duck::Instance>(std::make_shared<Control>(), 1, ""));
  static const std::string path = connection.instance()->scratch() / "t.csv";
  return fuzz::check_reading(data, size, [](std::string_view text) {
    std::ofstream(path, std::ios::binary) << text;
    try {
      if (load_files(connection, {.table = "t", .path = path, .identity_columns = {"id"}}, "t").is_view) {
        connection.run("DROP VIEW t");
      }
    } catch (const Error& error) {
      const std::string_view message = error.what();
      fuzz::require(!message.ends_with("changed while it was being read"), "both passes read a cell alike", message);
      throw;
    }
    connection.run("DROP TABLE IF EXISTS t");
  });
}
