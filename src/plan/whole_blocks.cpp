#include "plan/whole_blocks.h"

#include "base/text.h"
#include "syntax/build.h"

namespace surebound {

Source unmarked_rows(const Planner& planner, const Atom& atom) {
  const Marking marking(*atom.table, planner.semiring());
  return marking.weighted() ? sql::subquery(marking.rows(), atom.alias) : sql::table(atom.table->path, atom.alias);
}

std::vector<Select> whole_blocks(Planner& planner, const Atom& atom, Select passing) {
  const std::vector<Field> by = sql::fields_of(passing.items);
  const StoredMarks* marks = planner.marks_of(*atom.table);
  const bool has_keys = marks != nullptr && !marks->keys.empty();
  const bool joins = passing.from->kind == Source::Kind::Join;
  const bool narrows = joins || passing.where;

  Select sizes = sql::select({}, unmarked_rows(planner, atom));
  std::vector<Expr> wanted;
  std::vector<Expr> same_block;
  for (const Expr& key : sql::columns(atom.table->key_fields(), atom.alias)) {
    const std::string name = concat("__sb_key_", wanted.size() + 1);
    passing.items.push_back({key, name});
    sizes.items.push_back({key, name});
    sizes.group.push_back(key);
    wanted.push_back(sql::equal(key, sql::column("__sb_wanted", has_keys ? key.name : name, key.type)));
    same_block.push_back(sql::equal(sql::column("p", name, key.type), sql::column("s", name, key.type)));
  }
  Program& program = planner.program();
  const Step passed = program.add(atom.label + " passing", std::move(passing),
                                  joins || (narrows && !has_keys) ? Cte::Hint::None : Cte::Hint::Inline);
  // Only the keys that may be repeated are counted, or else those of the rows that pass.
  if (has_keys || narrows) {
    sizes.from = sql::join(*sizes.from, Source::Join::Semi,
                           has_keys ? sql::table(marks->keys, "__sb_wanted") : passed.source("__sb_wanted"),
                           sql::all_of(std::move(wanted)));
  }
  sizes.items.push_back({sql::count_rows(), kSize});
  sizes.having = sql::compare(sql::count_rows(), ">", sql::integer(1));
  const Step repeated = program.add(atom.label + " repeated keys", std::move(sizes));

  const auto against_sizes = [&](Source::Join kind) {
    return sql::select(sql::pass(by, "p"),
                       sql::join(passed.source("p"), kind, repeated.source("s"), sql::all_of(same_block)));
  };
  Select whole = against_sizes(Source::Join::Inner);
  whole.group = joined(sql::columns(by, "p"), sql::columns(repeated.fields, "s"));
  whole.having = sql::equal(sql::count_rows(), repeated.column(kSize, "s"));
  return {against_sizes(Source::Join::Anti), std::move(whole)};
}

}  // namespace surebound
