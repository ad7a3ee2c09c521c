#include "syntax/rule.h"

#include "contract.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace surebound;
  return fuzz::check_reading(data, size, [](std::string_view text) {
    const std::vector<Rule> rules = parse_rules(text);
    fuzz::require(!rules.empty(), "a union has a rule");
    for (const Rule& rule : rules) {
      fuzz::require(rule.head.size() == rules[0].head.size(), "the heads agree");
      for (const RuleAtom& atom : rule.body)
        fuzz::require(atom.key_length <= atom.terms.size(), "a key is within its atom");
    }
  });
}
