#include "logic/formula.h"

#include "contract.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace surebound;
  return fuzz::check_reading(data, size, [](std::string_view text) {
    const logic::Node formula = logic::parse_formula(text);
    logic::print_latex(formula);
    const std::string printed = logic::print_formula(formula);
    try {
      fuzz::require(logic::parse_formula(printed) == formula, "a printed formula reads back the same", printed);
    } catch (const Error& error) {
      // The printer's brackets may take a formula that was just within a limit past it.
      fuzz::require(error.code() == ErrorCode::Limit, "a printed formula reads back", error.describe(printed));
    }
  });
}
