// From trees to a query with its names and types resolved.
#pragma once

#include "query/model.h"
#include "syntax/parse_sql.h"
#include "syntax/rule.h"

namespace surebound {

BoundQuery bind_sql(const Select& select, std::optional<Semiring> semiring, Catalog& catalog, Grammar& grammar);
BoundQuery bind_rules(const std::vector<Rule>& rules, Semiring semiring, Catalog& catalog, Grammar& grammar);

}  // namespace surebound
