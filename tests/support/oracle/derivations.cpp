#include "support/oracle/derivations.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <stdexcept>

#include "base/text.h"
#include "sql/quote.h"
#include "support/oracle/outline.h"
#include "support/oracle/repairs.h"

namespace surebound::test {
namespace {

struct RuleAtom {
  std::string table;
  std::vector<std::string> terms;
  std::size_t key_terms;
};

RuleAtom parse_atom(const std::string& text) {
  const std::size_t open = text.find('(');
  RuleAtom atom{.table = std::string(trim(text.substr(0, open)))};
  const std::vector<std::string> halves = split_outside(text.substr(open + 1, text.rfind(')') - open - 1), ";");
  for (const std::string& half : halves) {
    for (const std::string& term : split_outside(half, ",")) {
      if (!term.empty()) atom.terms.push_back(term);
    }
    if (&half == &halves.front()) atom.key_terms = atom.terms.size();
  }
  return atom;
}

bool is_constant(const std::string& term) {
  return term[0] == '\'' || term[0] == '-' || std::isdigit(static_cast<unsigned char>(term[0])) != 0;
}

CaseTable& table_named(std::vector<CaseTable>& tables, const std::string& name) {
  const auto found = std::ranges::find_if(tables, [&](const CaseTable& table) { return same_name(table.name, name); });
  if (found == tables.end()) throw std::invalid_argument("the case has no table " + name);
  return *found;
}

void add_rule(Derivations& derivations, const std::string& rule) {
  const std::size_t neck = rule.find(":-");
  std::map<std::string, std::string> bound;
  std::vector<std::string> from;
  std::vector<std::string> conditions = {"true"};
  std::vector<std::string> weights;
  for (const std::string& text : split_outside(rule.substr(neck + 2), ",")) {
    const RuleAtom atom = parse_atom(text);
    CaseTable& table = table_named(derivations.tables, atom.table);
    std::vector<std::string> columns = field_names(table.fields);
    std::erase(columns, table.weight);
    if (columns.size() != atom.terms.size()) throw std::invalid_argument("wrong number of terms in " + text);
    table.key.assign(columns.begin(), columns.begin() + static_cast<std::ptrdiff_t>(atom.key_terms));

    const std::string alias = concat("t", from.size());
    from.push_back(concat(quote_name(table.name), " AS ", alias));
    weights.push_back(concat(alias, ".", weight_column(table.name)));
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string& term = atom.terms[i];
      const std::string column = concat(alias, ".", quote_name(columns[i]));
      if (is_constant(term)) {
        conditions.push_back(concat(column, " = ", term));
      } else if (term != "_" && !bound.emplace(term, column).second) {
        conditions.push_back(concat(column, " = ", bound[term]));
      }
    }
  }
  std::vector<std::string> items;
  for (const std::string& term : parse_atom(rule.substr(0, neck)).terms) {
    items.push_back(is_constant(term) ? term : bound.at(term));
  }
  items.insert(items.end(), weights.begin(), weights.end());
  derivations.selects.push_back(
      concat("SELECT ", join(items, ", "), " FROM ", join(from, ", "), " WHERE ", join(conditions, " AND ")));
  derivations.atoms.push_back(weights.size());
}

/// FROM must name tables alone, and the select list must have no star.
void add_branch(Derivations& derivations, Branch branch) {
  static const std::set<std::string> kNoAlias = {",", "join", "inner", "cross", "natural", "on", "using", ""};
  const std::size_t outputs = branch.items.size();
  std::vector<Token> tokens = tokens_of(", " + branch.from);
  tokens.resize(tokens.size() + 2);
  for (std::size_t i = 1; i + 2 < tokens.size(); ++i) {
    if (tokens[i].depth > 0 || (tokens[i - 1].text != "," && tokens[i - 1].text != "join")) continue;
    const std::string& next = tokens[tokens[i + 1].text == "as" ? i + 2 : i + 1].text;
    const std::string& table = table_named(derivations.tables, tokens[i].text).name;
    branch.items.push_back({concat(kNoAlias.contains(next) ? table : next, ".", weight_column(table))});
  }
  branch.operation.clear();
  branch.distinct = false;
  derivations.atoms.push_back(branch.items.size() - outputs);
  derivations.selects.push_back(Outline{.branches = {branch}}.sql());
}

}  // namespace

Derivations derivations_of(const std::vector<CaseTable>& tables, const Query& query) {
  Derivations derivations;
  for (const CaseTable& table : tables) {
    if (mentions(query.text, table.name)) derivations.tables.push_back(table);
  }
  if (query.language == Query::Language::Sql) {
    for (const Branch& branch : Outline::of(query.text).branches) add_branch(derivations, branch);
  } else {
    for (const std::string& rule : split_outside(query.text, ".")) {
      if (!rule.empty()) add_rule(derivations, rule);
    }
  }
  return derivations;
}

}  // namespace surebound::test
