// Rules, which mean their SQL: a repeated variable or a constant is an equality, and so never matches NULL.
#include "base/text.h"
#include "query/binder.h"

namespace surebound {

Block Binder::rules(const std::vector<Rule>& rules) {
  std::vector<Block> blocks;
  for (const Rule& rule : rules) {
    Block& block = blocks.emplace_back();
    std::map<std::string, Expr> variables;
    for (const RuleAtom& atom : rule.body) {
      Block one = table_block(find_table({atom.table}, atom.position, atom.key_length), atom.table);
      if (one.names.size() != atom.terms.size()) {
        throw Error(ErrorCode::Query,
                    concat(in_quotes(atom.table), " has ", counted(one.names.size(), "column"), ", but the atom has ",
                           counted(atom.terms.size(), "term")),
                    concat("its columns are ", printable(surebound::join(column_names(one.names), ", ")),
                           "; a weight column, named by --weight, takes no term"),
                    atom.position);
      }
      block.join.add(std::move(one.join));
      for (std::size_t i = 0; i < atom.terms.size(); ++i) {
        const Term& term = atom.terms[i];
        const Expr& column = one.names[i].value;
        if (!term.variable.empty() && variables.emplace(term.variable, column).second) continue;
        block.join.require(typer_.compare(column, "=", term.variable.empty() ? term.constant : variables[term.variable],
                                          term.position));
      }
    }
    for (const Term& term : rule.head) {
      block.names.push_back(term.variable.empty() ? Name{"", term.constant.name, term.constant}
                                                  : Name{"", term.variable, variables[term.variable]});
    }
  }
  return blocks.size() == 1 ? std::move(blocks[0]) : united(std::move(blocks), nullptr, 0);
}

}  // namespace surebound
