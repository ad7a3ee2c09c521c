// One bound, as the fold computes it: a value for each row of the lineage, a rule within a block, and a rule across.
//
//   Within a block, take the least (or greatest) value over its facts. A fact that joined nothing counts as the zero,
//   which shows as fewer facts seen than the block's size. Across blocks, take ⊕.
#pragma once

#include "base/names.h"
#include "syntax/tree.h"

namespace surebound {

struct Track {
  /// For all but the sums, NULL is the zero.
  enum class Kind {
    SumLow,
    SumHigh,
    Max,      ///< The greatest maximum over repairs, which is the greatest value there is.
    Min,      ///< The least minimum.
    SureMax,  ///< The least maximum.
    SureMin,  ///< The greatest minimum.
  };

  Kind kind;
  /// Made of Aggregate nodes over joined rows that have the same marks.
  Expr start;
  std::string name;

  bool adds() const { return kind == Kind::SumLow || kind == Kind::SumHigh; }
  bool is_sure() const { return kind == Kind::SureMax || kind == Kind::SureMin; }
  Expr column(const std::string& table = {}) const;
  /// An aggregate over rows that are one for each fact of a block, whose size is `size`; or over one unmarked row.
  Expr within(const Expr& size) const;
  Expr across() const;
  Expr zero() const;
};

class Tracks {
 public:
  /// The columns in `taken` stand beside the tracks.
  explicit Tracks(Names taken) : names_(std::move(taken)) {}

  /// The column of the track, which is added unless there is one like it.
  Expr add(Track::Kind kind, Expr start, const std::string& wish);
  const std::vector<Track>& all() const { return tracks_; }
  Names& names() { return names_; }

 private:
  Names names_;
  std::vector<Track> tracks_;
};

Expr zero_of(const Type& type);
/// 1 where the condition holds, else NULL: a value of the Boolean semiring that min and max can fold on every engine.
Expr flag(Expr condition);
/// The flag of some row meeting the condition.
Expr any_row(Expr condition);
/// The value of an expression of aggregates over one row.
Expr over_one_row(const Expr& start);

}  // namespace surebound
