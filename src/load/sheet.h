#pragma once

#include "load/records.h"

namespace surebound::load {

/// Rewrites a sheet of an xlsx workbook as records, one for each row. Without a name, it is the sheet named as the
/// table, or else the first visible one that holds a table.
void convert_sheet(TextFile& file, const std::string& sheet, Workspace& workspace);

}  // namespace surebound::load
