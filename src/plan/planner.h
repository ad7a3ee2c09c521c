// Plans the atoms of a query, and joins them.
//
// Every atom becomes a marked relation: rows, each with some marks, where a row stands in exactly the repairs that keep
// all the facts that its marks name. A keyed table has one mark. A join has those of its atoms. A grouped subquery
// gives each doubtful group a gate: a block of two facts, false and true. The fold takes gates for free blocks, which
// is sound, and the solver adds what each depends on.
#pragma once

#include "analysis/fold_order.h"
#include "plan/marks.h"
#include "plan/program.h"
#include "plan/switches.h"
#include "plan/track.h"

namespace surebound {

struct Grouping;

/// One mark of a row. Facts are numbered from their block's number up.
struct Slot {
  /// An index into Planner::sources.
  std::size_t source;
  Expr block;
  Expr fact;
  Expr size;
};

/// What the numbers in a mark refer to: the conflicts of a table, or the gates of a subquery.
struct MarkSource {
  TablePtr table;
  /// For gates: rows of a gate's block number, in the first column, and `slots`. It is true if one of its rows stands.
  Step ways;
  std::vector<Slot> slots;
};

struct Joined {
  std::optional<Source> from;
  Expr where;
  /// In the order of the fold, outermost first.
  std::vector<Slot> slots;
  /// False on a row that may be missing even from a repair that keeps its facts.
  Expr sure;
  /// The ⊗ of the annotations, under a semiring other than `boolean`.
  std::optional<Expr> weight;

  std::vector<AtomData> data;
  std::vector<std::size_t> order;
  /// Every slot is a table's own, and every row is sure, so that the attack graph speaks for the join.
  bool only_tables = true;
  /// If the join is of one keyed table: its unmarked and its marked rows, each in place of `from`.
  std::optional<std::pair<Source, Source>> halves;

  /// Two slots are about the same conflicts, as in a self-join.
  bool repeats_a_source() const;
};

class Planner {
 public:
  /// With `trusting`, keys are ignored: the plan is that of the plain query.
  Planner(Program& program, const MarkMap& marks, std::optional<Semiring> semiring, Switches switches,
          bool trusting = false)
      : program_(program), marks_(marks), semiring_(semiring), switches_(switches), trusting_(trusting) {}

  Program& program() { return program_; }
  const Switches& switches() const { return switches_; }
  std::optional<Semiring> semiring() const { return semiring_; }
  /// A gate comes after all that it depends on.
  const std::vector<MarkSource>& sources() const { return sources_; }
  const std::vector<std::string>& notes() const { return notes_; }

  // join.cpp. `outputs` are the grouping expressions, and `aggregates` all else that is read.
  Joined join(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& aggregates);
  /// The ⊗ of annotations, none of which is NULL.
  Expr multiply(std::vector<Expr> weights);

  // scan.cpp
  enum class Part { All, Unmarked, Marked, OneOfEach };
  /// A keyed table's facts, as Marking::marked_fields; any other table's rows.
  Source scan(const TablePtr& table, Part part, const std::string& alias);
  /// The block, fact and size of an atom that is scanned as Part::All.
  std::vector<Item> marks_in(const Atom& atom) const;
  /// `read` has all the expressions of the query around the atom.
  AtomData data_of(const Atom& atom, const std::vector<Expr>& read) const;
  /// The atom's annotation, if it has one.
  std::optional<Expr> weight_of(const Atom& atom);
  const StoredMarks* marks_of(const Table& table) const;
  const MarkStats* stats_of(const Table& table) const;
  /// Whether the plan would have to compute the table's marks itself.
  bool lacks_marks(const Table& table) const;
  std::size_t source_of(const TablePtr& table);

  // relation.cpp
  struct Marked {
    Step step;
    /// Over the step's columns, without a table.
    std::vector<Slot> slots;
    std::optional<Expr> sure;
    std::optional<Expr> weight;
  };
  const Marked& relation(const RelationPtr& relation);

 private:
  bool reads_packed(const Table& table) const;
  Step scan_step(const TablePtr& table, Part part);
  Marked united(const Relation& relation);
  Marked possible(const Relation& relation);
  Marked grouped(const Relation& relation);
  // gates.cpp. `items` are the relation's columns other than its truth, over Grouping::folded.
  Marked gated(const Relation& relation, const Grouping& grouping, const std::vector<Item>& items);

  Program& program_;
  const MarkMap& marks_;
  std::optional<Semiring> semiring_;
  Switches switches_;
  bool trusting_;
  std::vector<MarkSource> sources_;
  std::vector<std::string> notes_;
  std::map<std::pair<const Table*, Part>, Step> scans_;
  std::map<const Table*, std::pair<Source, Source>> computed_marks_;
  std::map<const Relation*, Marked> relations_;
};

/// The slot of that number among a step's columns, or its items.
Slot numbered_slot(std::size_t source, std::size_t number);
std::vector<Item> slot_items(const Slot& slot, std::size_t number);

}  // namespace surebound
