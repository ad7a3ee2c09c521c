#include "plan/grouping.h"

#include "plan/certain_rows.h"
#include "plan/tree_fold.h"
#include "syntax/build.h"

namespace surebound {
namespace {

std::vector<Expr> outputs_of(const GroupingRequest& request) {
  std::vector<Expr> outputs;
  for (const Item& key : request.keys) outputs.push_back(key.expr);
  return outputs;
}

std::vector<Expr> aggregates_of(const GroupingRequest& request) {
  std::vector<Expr> aggregates;
  for (const Measure& measure : request.measures) aggregates.push_back(measure.aggregate);
  return aggregates;
}

/// Gives a part every track after its keys, with the zero for those that it lacks.
void align_tracks(Select& part, std::size_t key_count, const std::vector<Track>& tracks) {
  std::vector<Item> items(part.items.begin(), part.items.begin() + key_count);
  for (const Track& track : tracks) {
    const auto found = std::ranges::find(part.items, track.name, &Item::alias);
    items.push_back(found != part.items.end() ? *found : Item{track.zero(), track.name});
  }
  part.items = std::move(items);
}

}  // namespace

Joined join_of(Planner& planner, const GroupingRequest& request) {
  return planner.join(request.join, outputs_of(request), aggregates_of(request));
}

Grouping plan_grouping(Planner& planner, const GroupingRequest& request, Joined planned) {
  Tracks tracks({});
  std::vector<Item> keys;
  for (const Item& key : request.keys) {
    tracks.names().reserve(key.alias);
    extend(keys, stored_items(key.expr, key.alias, is_ranged(key.expr)));
  }
  Grouping result{.keys = sql::fields_of(keys), .possible = sql::boolean(true), .joined = std::move(planned)};
  const Joined& joined = result.joined;
  result.children_first = suits_tree_fold(planner, request, joined);
  Prover prover(planner, request.join, joined, outputs_of(request), result.children_first, tracks);
  result.promised = prover.promise({});

  if (result.children_first && request.certain_only && request.measures.empty() && result.promised.low) {
    result.lineage = lineage_of(planner, joined, keys, {}, tracks.names());
    result.folded = planner.program().add("certain", certain_rows(planner, request.join, joined, keys));
    result.certain = result.decided = sql::boolean(true);
    result.loose = sql::boolean(false);
    return result;
  }

  result.certain = request.total ? sql::boolean(true)
                                 : sql::not_null(tracks.add(Track::Kind::SureMax, any_row(joined.sure), "present"));
  if (keys.empty() && !request.total)
    result.possible = sql::not_null(tracks.add(Track::Kind::Max, sql::integer(1), "possible"));
  result.loose = request.judged ? prover.looseness(aggregates_of(request)) : sql::boolean(true);
  Measurer measurer(planner, joined, keys, request.total, tracks, prover);
  for (const Measure& measure : request.measures) result.measured.push_back(measurer.measured(measure));
  result.decided = request.judged && !request.total
                       ? sql::any_of({prover.proven(result.promised.low, sql::boolean(true)), result.certain})
                       : sql::boolean(request.total);

  std::vector<Track> own = tracks.all();
  std::erase_if(own, Measurer::counts_distinct);
  std::vector<Expr> needed;
  for (const Track& track : own) needed.push_back(track.start);
  result.lineage = lineage_of(planner, joined, keys, needed, tracks.names());
  FoldedNode root = result.children_first ? tree_fold(planner, request.join, joined, keys, own)
                                          : FoldedNode{fold_parts(planner, result.lineage, own)};
  extend(root.parts, measurer.distinct_parts());
  for (Select& part : root.parts) align_tracks(part, keys.size(), tracks.all());
  result.folded = planner.program().add(
      "folded", FoldedNode{std::move(root.parts), result.keys, tracks.all(), root.distinct}.merged());
  return result;
}

}  // namespace surebound
