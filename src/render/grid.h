// Text in aligned columns, for a terminal.
#pragma once

#include <string>
#include <vector>

#include "surebound/output.h"

namespace surebound::render {

enum class Emphasis { None, Dim, Bold, Warning };

std::string emphasized(const std::string& text, Emphasis emphasis, const OutputOptions& options);

struct GridCell {
  std::string text;
  Emphasis emphasis = Emphasis::None;
};

struct GridColumn {
  std::string title;
  /// Aligned to the right, and never cut.
  bool numeric = false;
  std::vector<GridCell> cells;
};

/// Each line starts with `indent`.
void write_grid(const std::vector<GridColumn>& columns, std::string_view indent, const OutputOptions& options,
                const Sink& sink);

}  // namespace surebound::render
