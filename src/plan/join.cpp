// The user's join, run once over all rivals.
#include "base/text.h"
#include "plan/planner.h"
#include "plan/range.h"
#include "semiring/all.h"
#include "syntax/build.h"

namespace surebound {
namespace {

bool within(const Expr& condition, const std::set<std::string>& aliases) {
  const std::set<std::string> read = atoms_in(condition);
  return std::includes(aliases.begin(), aliases.end(), read.begin(), read.end());
}

/// Inner joins first, each next to an atom that it has a condition with; then left joins. `conditions` keeps the rest.
std::optional<Source> from_clause(const Join& join, const std::vector<Source>& sources, std::vector<Expr>& conditions) {
  std::optional<Source> from;
  std::set<std::string> placed;
  const auto links = [&](const Expr& condition, const Atom& atom) {
    std::set<std::string> both = placed;
    both.insert(atom.alias);
    return atoms_in(condition).size() > 1 && within(condition, both);
  };
  std::vector<std::size_t> waiting;
  for (std::size_t i = 0; i < join.atoms.size(); ++i) {
    if (!join.atoms[i].left_on) waiting.push_back(i);
  }
  while (!waiting.empty()) {
    auto next = std::find_if(waiting.begin(), waiting.end(), [&](std::size_t i) {
      return has_any(conditions, [&](const Expr& condition) { return links(condition, join.atoms[i]); });
    });
    if (next == waiting.end()) next = waiting.begin();
    const auto rest = std::stable_partition(conditions.begin(), conditions.end(), [&](const Expr& condition) {
      return links(condition, join.atoms[*next]) && !contains(condition, Expr::Kind::Verbatim);
    });
    from =
        from ? sql::join(std::move(*from), Source::Join::Inner, sources[*next], sql::all_of({conditions.begin(), rest}))
             : sources[*next];
    conditions.erase(conditions.begin(), rest);
    placed.insert(join.atoms[*next].alias);
    waiting.erase(next);
  }
  for (std::size_t i = 0; i < join.atoms.size(); ++i) {
    if (!join.atoms[i].left_on) continue;
    if (!from) from = sql::subquery(sql::select({{sql::integer(1), "one"}}, {}), "__sb_one_row");
    std::vector<Expr> on;
    for (const Expr& part : conjuncts(*join.atoms[i].left_on)) on.push_back(truth_of(part).yes);
    from = sql::join(std::move(*from), Source::Join::Left, sources[i], sql::all_of(std::move(on)));
  }
  return from;
}

/// No repair has two facts of one block, so rows that name two are dropped. A fact named twice is marked once, or the
/// fold would look for its rivals a second time.
void keep_consistent(std::vector<Slot>& slots, const std::vector<std::size_t>& owners, std::vector<Expr>& conditions) {
  const std::vector<Slot> plain = slots;
  for (std::size_t later = 0; later < plain.size(); ++later) {
    std::vector<Expr> repeats;
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      if (plain[earlier].source != plain[later].source || owners[earlier] == owners[later]) continue;
      repeats.push_back(sql::equal(plain[earlier].block, plain[later].block));
      conditions.push_back(sql::negate(
          sql::holds(sql::all_of({repeats.back(), sql::compare(plain[earlier].fact, "<>", plain[later].fact)}))));
    }
    for (Expr* mark : {&slots[later].block, &slots[later].fact, &slots[later].size}) {
      *mark = sql::when(sql::any_of(repeats), sql::null(Type::bigint()), *mark);
    }
  }
}

}  // namespace

bool Joined::repeats_a_source() const {
  std::set<std::size_t> sources;
  return has_any(slots, [&](const Slot& slot) { return !sources.insert(slot.source).second; });
}

Slot numbered_slot(std::size_t source, std::size_t number) {
  const auto mark = [&](const char* name) { return sql::column("", concat(name, "_", number + 1), Type::bigint()); };
  return {source, mark(kBlock), mark(kFact), mark(kSize)};
}

std::vector<Item> slot_items(const Slot& slot, std::size_t number) {
  const Slot names = numbered_slot(slot.source, number);
  return {{slot.block, names.block.name}, {slot.fact, names.fact.name}, {slot.size, names.size.name}};
}

Expr Planner::multiply(std::vector<Expr> weights) {
  const SemiringTraits traits = traits_of(*semiring_);
  if (weights.empty()) return sql::integer(traits.multiply == Operation::Sum ? 0 : 1);
  int scale = 0;
  bool exact = true;
  for (const Expr& weight : weights) {
    scale = traits.multiply == Operation::Product ? scale + weight.type.scale : std::max(scale, weight.type.scale);
    exact = exact && weight.type.is_exact_number();
  }
  if (exact && scale >= kMaxDecimalDigits - 1 && traits.multiply == Operation::Product) {
    if (traits.add == Operation::Sum)
      throw Error(ErrorCode::Limit, "the product of these weights has more than 38 digits", "round the weights");
    notes_.emplace_back("products of these weights have more than 38 digits, so they are computed in floating point");
    exact = false;
  }
  const auto wide = [&](int digits) {
    return !exact ? Type::real() : digits > 0 ? Type::decimal(kMaxDecimalDigits, digits) : Type::hugeint();
  };
  const auto widen = [&](const Expr& weight) {
    return sql::cast(weight, wide(traits.multiply == Operation::Product ? weight.type.scale : scale));
  };
  Expr result = widen(weights[0]);
  for (std::size_t i = 1; i < weights.size(); ++i) {
    Expr next = widen(weights[i]);
    const Type type = wide(traits.multiply == Operation::Product ? result.type.scale + next.type.scale : scale);
    const char* name = traits.multiply == Operation::Product ? "*" : traits.multiply == Operation::Sum ? "+" : "least";
    result = sql::call(name, {std::move(result), std::move(next)}, type);
  }
  return result;
}

Joined Planner::join(const Join& join, const std::vector<Expr>& outputs, const std::vector<Expr>& aggregates) {
  std::vector<Expr> read = joined(outputs, aggregates);
  for_each_condition(join, [&](const Expr& condition) { read.push_back(condition); });
  Joined result;
  std::vector<Source> sources;
  std::vector<Expr> sure;
  std::vector<Expr> weights;
  for (const Atom& atom : join.atoms) {
    result.data.push_back(data_of(atom, read));
    sources.push_back(atom.table ? scan(atom.table, result.data.back().clean ? Part::OneOfEach : Part::All, atom.alias)
                                 : relation(atom.relation).step.source(atom.alias));
    if (atom.relation && relation(atom.relation).sure)
      sure.push_back(column_of(atom.alias, *relation(atom.relation).sure));
    if (auto weight = weight_of(atom)) weights.push_back(std::move(*weight));
  }
  result.order = fold_order(join, outputs, factor_values(aggregates), result.data);

  // Gates and other look-ups into subqueries hang on what they are asked about, so they are folded first.
  std::vector<std::size_t> order = result.order;
  if (!switches_.attack_order) std::reverse(order.begin(), order.end());
  std::stable_partition(order.begin(), order.end(), [&](std::size_t i) { return join.atoms[i].table != nullptr; });
  std::vector<std::size_t> owners;
  for (const std::size_t i : order) {
    const Atom& atom = join.atoms[i];
    if (!result.data[i].clean) {
      const std::vector<Item> marks = join.atoms.size() == 1 ? sql::pass(mark_fields(), atom.alias) : marks_in(atom);
      result.slots.push_back({source_of(atom.table), marks[0].expr, marks[1].expr, marks[2].expr});
    }
    for (const Slot& slot : atom.relation ? relation(atom.relation).slots : std::vector<Slot>{}) {
      result.slots.push_back({slot.source, column_of(atom.alias, slot.block), column_of(atom.alias, slot.fact),
                              column_of(atom.alias, slot.size)});
      result.only_tables = false;
    }
    owners.resize(result.slots.size(), i);
  }

  std::vector<Expr> conditions;
  for (const Expr& predicate : join.predicates) {
    const Truth truth = truth_of(predicate);
    extend(conditions, conjuncts(truth.yes));
    if (is_ranged(predicate)) sure.push_back(truth.surely());
  }
  result.from = from_clause(join, sources, conditions);
  keep_consistent(result.slots, owners, conditions);
  result.where = sql::all_of(std::move(conditions));
  result.sure = sql::all_of(std::move(sure));
  result.only_tables = result.only_tables && sql::is_true(result.sure);
  if (semiring_ && semiring_ != Semiring::Boolean) result.weight = multiply(std::move(weights));
  if (join.atoms.size() == 1 && !result.data[0].clean && !join.atoms[0].left_on && switches_.clean_apart) {
    result.halves.emplace(scan(join.atoms[0].table, Part::Unmarked, join.atoms[0].alias),
                          scan(join.atoms[0].table, Part::Marked, join.atoms[0].alias));
  }
  return result;
}

}  // namespace surebound
