#include "contract.h"
#include "duck/grammar.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace surebound;
  // The text is parsed, and never run.
  static duck::Connection connection(std::make_shared<duck::Instance>(std::make_shared<Control>(), 1, ""));
  static duck::EngineGrammar grammar(connection);
  return fuzz::check_reading(data, size, [](std::string_view text) {
    const Select select = parse_sql(text, grammar);
    fuzz::require(select.original != nullptr, "a SELECT keeps its way back to text");
    select.original->sql();
  });
}
