// A query under a semiring, as SQL that lists its derivations: the output columns, then one annotation for each atom.
#pragma once

#include <string>
#include <vector>

#include "support/oracle/case.h"

namespace surebound::test {

struct Derivations {
  /// One SELECT for each rule, or each branch of a union.
  std::vector<std::string> selects;
  std::vector<std::size_t> atoms;
  /// The tables that the query reads, with the keys that a rule gives them.
  std::vector<CaseTable> tables;
};

Derivations derivations_of(const std::vector<CaseTable>& tables, const Query& query);

}  // namespace surebound::test
