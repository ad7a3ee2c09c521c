#include "plan/tree_fold.h"

#include "base/text.h"
#include "plan/join_tree.h"
#include "plan/whole_blocks.h"
#include "syntax/build.h"

namespace surebound {
namespace {

/// From this many rivals in a block, a key join can repeat its parent's rows often enough to matter.
constexpr long long kCrowdedBlock = 16;

std::string link_name(std::size_t link) { return concat("__sb_link_", link + 1); }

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
  /// Without tracks, only the rows that are certain are kept.
  TreeFolder(Planner& planner, const Join& join, const Joined& joined, const std::vector<Item>& keys,
             std::vector<Track> tracks)
      : planner_(planner),
        join_(join),
        joined_(joined),
        tree_(*join_tree(join, joined.order)),
        keys_(keys),
        tracks_(std::move(tracks)) {
    // A child that need not pass a key up may have only to be there.
    for (Item& key : keys_) key.expr = nearest_equal(tree_, key.expr);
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

  /// Parts of a union, with the node's exported links and keys, then its tracks.
  struct Folded {
    std::vector<Select> parts;
    std::vector<Field> by;
    std::vector<Track> tracks;
    /// No two rows agree in `by`, so that there is nothing to add up.
    bool distinct = false;

    Select merged() { return distinct ? sql::union_all(std::move(parts)) : combined(std::move(parts), by, tracks); }
  };

  Folded fold() { return fold(tree_.root, true); }

  /// The question is yes or no, and the first row without a conflict settles it.
  bool one_row_will_do() const {
    return tracks_.empty() && !has_any(keys_, [](const Item& key) { return !atoms_in(key.expr).empty(); });
  }

  Folded fold(const JoinTree::Node& node, bool is_root) {
    const Atom& atom = join_.atoms[node.atom];
    std::map<std::string, Expr> reached;
    for (const auto& [link, value] : node.links) reached.emplace(link_name(link), value);
    for (const Item& key : keys_) {
      if (owns(atom, is_root, key.expr)) reached.emplace(key.alias, key.expr);
    }
    std::vector<Child> children;
    for (const JoinTree::Node& child : node.children) children.push_back(folded_child(child, node, reached));

    Folded result;
    std::vector<Item> items;
    for (const std::size_t link : node.exported) items.push_back({reached.at(link_name(link)), link_name(link)});
    for (const Item& key : keys_) {
      if (reached.contains(key.alias)) items.push_back({reached.at(key.alias), key.alias});
    }
    result.by = sql::fields_of(items);
    // A key has one row or one block. Rows with a NULL in it may repeat, but join nothing.
    const AtomData& data = joined_.data[node.atom];
    std::vector<Expr> shown;
    for (const Item& item : data.null_keys ? std::vector<Item>{} : items) shown.push_back(item.expr);
    const bool unmarked = tracks_.empty() && atom.table && planner_.lacks_marks(*atom.table);
    result.distinct = !data.repeats_keys && !(unmarked && data.clean) && covers_key(join_, node, node.exported, shown);
    for (Track track : joined(tracks_, is_root ? std::vector<Track>{} : shared_)) {
      const std::optional<Expr> value = row_value(track, atom, is_root, children);
      if (!value) continue;
      track.start = is_root ? sql::cast(*value, track.start.type) : *value;
      items.push_back({track.start, track.name});
      result.tracks.push_back(std::move(track));
    }

    const auto rows = [&](Planner::Part part, std::vector<Item> with) {
      Source from = unmarked     ? unmarked_rows(planner_, atom)
                    : atom.table ? planner_.scan(atom.table, part, atom.alias)
                                 : planner_.relation(atom.relation).step.source(atom.alias);
      for (const Child& child : children) {
        from = sql::join(std::move(from), child.only_tests ? Source::Join::Semi : Source::Join::Inner,
                         child.step.source(), child.on);
      }
      return sql::select(std::move(with), std::move(from), sql::all_of(node.filters));
    };
    if (joined_.data[node.atom].clean) {
      result.parts = {rows(Planner::Part::OneOfEach, items)};
      return result;
    }
    if (unmarked) {
      result.parts = whole_blocks(planner_, atom, rows(Planner::Part::All, items));
      return result;
    }
    const std::vector<Item> marked = joined(items, sql::pass(mark_fields(), atom.alias));
    const Expr fact = sql::column("", kFact, Type::bigint());
    const bool apart = children.empty() && planner_.switches().clean_apart;
    const Step all = planner_.program().add(atom.label + (apart ? " rivals" : " joined"),
                                            rows(apart ? Planner::Part::Marked : Planner::Part::All, marked),
                                            is_root && one_row_will_do() ? Cte::Hint::Inline : Cte::Hint::None);
    result.parts = {apart ? rows(Planner::Part::Unmarked, items)
                          : sql::select(sql::pass(sql::fields_of(items)), all.source(), sql::is_null(fact)),
                    within_blocks(result, all.source(), apart ? sql::boolean(true) : sql::not_null(fact))};
    return result;
  }

 private:
  struct Child {
    Step step;
    Expr on;
    /// It adds no column, so its rows need not be distinct.
    bool only_tests;

    bool carries(const Track& track) const { return find_field(step.fields, track.name) >= 0; }
    Expr column(const std::string& name) const { return step.column(name, step.name); }
  };

  bool of_annotation(const Track& track) const {
    return joined_.weight && contains(track.start, [&](const Expr& node) {
             return node.kind == Expr::Kind::Aggregate && !node.args.empty() && same(node.args[0], *joined_.weight);
           });
  }

  static bool owns(const Atom& atom, bool is_root, const Expr& value) {
    const std::set<std::string> read = atoms_in(value);
    return read.empty() ? is_root : read.contains(atom.alias);
  }

  /// `reached` gains the links and keys that only the child has.
  Child folded_child(const JoinTree::Node& node, const JoinTree::Node& parent, std::map<std::string, Expr>& reached) {
    Folded folded = fold(node, false);
    const auto own_link = [&](const Field& field) {
      return has_any(parent.links, [&](const auto& link) { return link_name(link.first) == field.name; });
    };
    const bool only_tests = tracks_.empty() && std::all_of(folded.by.begin(), folded.by.end(), own_link);
    Select rows = only_tests ? sql::union_all(std::move(folded.parts)) : folded.merged();
    Child child{planner_.program().add(join_.atoms[node.atom].label + " folded", std::move(rows)), {}, only_tests};
    std::vector<Expr> equalities;
    for (const Field& field : folded.by) {
      const auto [known, added] = reached.emplace(field.name, child.column(field.name));
      if (!added) equalities.push_back(sql::equal(known->second, child.column(field.name)));
    }
    child.on = sql::all_of(std::move(equalities));
    return child;
  }

  Select within_blocks(const Folded& node, Source from, Expr where) const {
    const Expr size = sql::column("", kSize, Type::bigint());
    std::vector<Item> within;
    for (const Track& track : node.tracks) within.push_back({track.within(size), track.name});
    Select blocks = grouped_by(node.by, std::move(within), std::move(from), std::move(where));
    extend(blocks.group, {sql::column("", kBlock, Type::bigint()), size});
    if (tracks_.empty()) blocks.having = sql::equal(sql::count_rows(), size);
    return blocks;
  }

  /// Given one fact of the parent, its children are independent, and so their values multiply.
  Expr annotation_value(const Track& track, const Atom& atom, const std::vector<Child>& children) {
    std::vector<Expr> weights;
    std::vector<Expr> present;
    if (auto own = planner_.weight_of(atom)) weights.push_back(std::move(*own));
    for (const Child& child : children) {
      weights.push_back(child.column(track.name));
      if (track.is_sure()) present.push_back(sql::not_null(weights.back()));
    }
    const Expr product = planner_.multiply(std::move(weights));
    return sql::when(sql::all_of(std::move(present)), sql::cast(product, product.type.widened()));
  }

  /// Nothing if the track's value comes from an atom outside this subtree.
  std::optional<Expr> row_value(const Track& track, const Atom& atom, bool is_root,
                                const std::vector<Child>& children) {
    if (of_annotation(track)) return annotation_value(track, atom, children);
    const bool shared = track.name.starts_with(kReservedPrefix);
    const auto carrier = std::find_if(children.begin(), children.end(),
                                      [&](const Child& child) { return !shared && child.carries(track); });
    if (carrier == children.end() && !shared && !owns(atom, is_root, track.start)) return {};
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

  Planner& planner_;
  const Join& join_;
  const Joined& joined_;
  JoinTree tree_;
  std::vector<Item> keys_;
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

std::vector<Select> tree_fold_parts(Planner& planner, const Join& join, const Joined& joined,
                                    const std::vector<Item>& keys, const std::vector<Track>& tracks) {
  return TreeFolder(planner, join, joined, keys, tracks).fold().parts;
}

Select certain_rows(Planner& planner, const Join& join, const Joined& joined, const std::vector<Item>& keys) {
  const std::vector<Item> shown = keys.empty() ? std::vector<Item>{{sql::integer(1), "one"}} : keys;
  TreeFolder folder(planner, join, joined, shown, {});
  TreeFolder::Folded root = folder.fold();
  root.distinct = root.distinct || folder.one_row_will_do();
  Select rows = root.merged();
  if (folder.one_row_will_do()) rows.limit = 1;
  return rows;
}

}  // namespace surebound
