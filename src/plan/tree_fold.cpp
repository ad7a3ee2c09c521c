#include "plan/tree_fold.h"

#include "syntax/build.h"

namespace surebound {
namespace {

/// From this many rivals in a block, a key join can repeat its parent's rows often enough to matter.
constexpr long long kCrowdedBlock = 16;

bool may_blow_up(const Planner& planner, const Join& join, const Joined& joined, const JoinTree& tree) {
  const std::optional<std::size_t> finest = finest_atom(join, tree);
  for (std::size_t atom = 0; finest && atom < join.atoms.size(); ++atom) {
    const MarkStats* stats =
        atom == finest || joined.data[atom].clean ? nullptr : planner.stats_of(*join.atoms[atom].table);
    if (stats != nullptr && stats->largest_block >= kCrowdedBlock) return true;
  }
  return !finest;
}

Expr times(const Expr& value, const Expr& count) {
  const Type type = value.type.widened();
  Expr product =
      sql::call("*",
                {sql::cast(value, type),
                 sql::cast(count, type.kind == Type::Kind::Decimal ? Type::decimal(kMaxDecimalDigits, 0) : type)},
                type);
  // No rows add up to 0, even of an infinite value.
  return type.kind == Type::Kind::Float
             ? sql::when(sql::equal(count, sql::integer(0)), zero_of(type), std::move(product))
             : product;
}

class TreeFolder {
 public:
  TreeFolder(const FoldTree& fold, std::vector<Track> tracks) : fold_(fold), tracks_(std::move(tracks)) {
    const Expr one = sql::cast(sql::integer(1), Type::hugeint());
    const auto wanted = [&](bool sums) {
      return has_any(tracks_, [&](const Track& track) {
        return !of_annotation(track) && (sums ? track.adds() : track.is_sure());
      });
    };
    if (wanted(true))
      extend(shared_, {{Track::Kind::SumLow, one, "__sb_fewest"}, {Track::Kind::SumHigh, one, "__sb_most"}});
    if (wanted(false)) shared_.push_back({Track::Kind::SureMax, sql::integer(1), "__sb_there"});
  }

  FoldedNode fold(const JoinTree::Node& node) {
    NodeRows rows(fold_, node);
    for (const JoinTree::Node& child : node.children) rows.add_child(child, fold(child), false);
    std::vector<Item> items = rows.passed_up();
    FoldedNode result{.by = sql::fields_of(items), .distinct = rows.passes_key_up()};
    for (Track track : joined(tracks_, rows.is_root() ? std::vector<Track>{} : shared_)) {
      const std::optional<Expr> value = row_value(track, rows);
      if (!value) continue;
      track.start = rows.is_root() ? sql::cast(*value, track.start.type) : *value;
      items.push_back({track.start, track.name});
      result.tracks.push_back(std::move(track));
    }
    result.parts = rows.marked_parts(items, result.tracks, Cte::Hint::None);
    return result;
  }

 private:
  bool of_annotation(const Track& track) const {
    return fold_.joined.weight && contains(track.start, [&](const Expr& node) {
             return node.kind == Expr::Kind::Aggregate && !node.args.empty() &&
                    same(node.args[0], *fold_.joined.weight);
           });
  }

  /// Given one fact of the parent, its children are independent, and so their values multiply.
  Expr annotation_value(const Track& track, const Atom& atom, const std::vector<FoldedChild>& children) {
    std::vector<Expr> weights;
    std::vector<Expr> present;
    if (auto own = fold_.planner.weight_of(atom)) weights.push_back(std::move(*own));
    for (const FoldedChild& child : children) {
      weights.push_back(child.column(track.name));
      if (track.is_sure()) present.push_back(sql::not_null(weights.back()));
    }
    const Expr product = fold_.planner.multiply(std::move(weights));
    return sql::when(sql::all_of(std::move(present)), sql::cast(product, product.type.widened()));
  }

  /// Nothing if the track's value comes from an atom outside this subtree.
  std::optional<Expr> row_value(const Track& track, const NodeRows& rows) {
    const std::vector<FoldedChild>& children = rows.children();
    if (of_annotation(track)) return annotation_value(track, rows.atom(), children);
    const bool shared = track.name.starts_with(kReservedPrefix);
    const auto carrier = std::find_if(children.begin(), children.end(), [&](const FoldedChild& child) {
      return !shared && find_field(child.step.fields, track.name) >= 0;
    });
    if (carrier == children.end() && !shared && !rows.owns(track.start)) return {};
    const Expr base = carrier != children.end() ? carrier->column(track.name) : over_one_row(track.start);
    Expr fewest = base;
    Expr most = base;
    std::vector<Expr> present;
    for (auto child = children.begin(); child != children.end(); ++child) {
      if (child == carrier) continue;
      if (track.is_sure()) present.push_back(sql::not_null(child->column("__sb_there")));
      if (!track.adds()) continue;
      fewest = times(fewest, child->column("__sb_fewest"));
      most = times(most, child->column("__sb_most"));
    }
    if (!track.adds() || same(fewest, most)) return sql::when(sql::all_of(std::move(present)), base);
    const bool low = track.kind == Track::Kind::SumLow;
    return shared ? (low ? fewest : most)
                  : sql::when(sql::compare(base, low ? "<" : ">", sql::integer(0)), most, fewest);
  }

  const FoldTree& fold_;
  std::vector<Track> tracks_;
  /// What every subtree tells its parent: how many rows it has, and whether it surely has one.
  std::vector<Track> shared_;
};

}  // namespace

bool suits_tree_fold(const Planner& planner, const GroupingRequest& request, const Joined& joined) {
  const Switches& switches = planner.switches();
  if (!switches.children_first || !switches.attack_order || !joined.only_tables || joined.slots.empty()) return false;
  // With the conflicts of one table, the flat fold is exact even for negative values.
  const auto sums_a_column = [](const Measure& measure) {
    return measure.aggregate.name == "sum" && !atoms_in(measure.aggregate).empty();
  };
  if (joined.slots.size() == 1 && has_any(request.measures, sums_a_column)) return false;
  if (joined.repeats_a_source()) return false;
  const auto unfit = [](const Expr& value) { return is_ranged(value) || atoms_in(value).size() > 1; };
  if (has_any(request.keys, [&](const Item& key) { return unfit(key.expr); }) ||
      has_any(request.join.predicates, is_ranged) || has_any(request.measures, [&](const Measure& measure) {
        return unfit(measure.aggregate) || measure.aggregate.distinct;
      })) {
    return false;
  }
  const auto tree = join_tree(request.join, joined.order);
  return tree &&
         ((request.certain_only && request.measures.empty()) || may_blow_up(planner, request.join, joined, *tree));
}

FoldedNode tree_fold(Planner& planner, const Join& join, const Joined& joined, const std::vector<Item>& keys,
                     const std::vector<Track>& tracks) {
  const FoldTree fold(planner, join, joined, keys);
  return TreeFolder(fold, tracks).fold(fold.tree.root);
}

}  // namespace surebound
