#pragma once

#include <string>

#include "surebound/database.h"

namespace surebound {

constexpr long long kReportLines = 10'000;

/// One self-contained HTML page about the query: its first `most_lines` lines, and the conflicts behind each.
std::string report_html(Database& database, const Query& query, QueryOptions options = {},
                        long long most_lines = kReportLines);

}  // namespace surebound
