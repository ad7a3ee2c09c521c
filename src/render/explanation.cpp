// An explanation as text and as JSON.
#include <sstream>

#include "base/text.h"
#include "render/cells.h"
#include "render/grid.h"
#include "surebound/explain.h"

namespace surebound {
namespace {

std::string wrapped(const std::string& text, const std::string& indent = {}) {
  constexpr std::size_t kWidth = 100;
  std::string lines;
  std::string line;
  std::istringstream words(printable(text));
  for (std::string word; words >> word;) {
    if (!line.empty() && indent.size() + display_width(line) + 1 + display_width(word) > kWidth) {
      lines += concat(indent, line, "\n");
      line.clear();
    }
    line += concat(line.empty() ? "" : " ", word);
  }
  return line.empty() ? lines : concat(lines, indent, line, "\n");
}

std::string as_grid(const std::vector<std::string>& titles, const std::vector<std::vector<std::string>>& rows) {
  std::vector<render::GridColumn> columns;
  for (const std::string& title : titles) columns.push_back({title});
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) columns[i].cells.push_back({row[i].empty() ? "-" : printable(row[i])});
  }
  std::string text;
  render::write_grid(columns, "  ", {}, [&](std::string_view piece) { text += piece; });
  return text;
}

std::string atoms_section(const Explanation& explanation) {
  const bool is_union = !explanation.atoms.empty() && explanation.atoms.back().branch > 0;
  std::vector<std::vector<std::string>> rows;
  for (const Explanation::Atom& atom : explanation.atoms) {
    rows.push_back({atom.text, join(atom.key, ", "), join(atom.closure, ", "), join(atom.attacked, ", ")});
    if (is_union) rows.back().push_back(std::to_string(atom.branch + 1));
  }
  std::vector<std::string> titles{"atom", "key", "closure", "attacked variables"};
  if (is_union) titles.emplace_back("branch");
  const std::string fixed =
      explanation.fixed.empty() ? "" : wrapped("These count as constants: " + join(explanation.fixed, ", "), "  ");
  return concat("\nAtoms\n", as_grid(titles, rows), fixed);
}

std::string attacks_section(const Explanation& explanation) {
  if (explanation.attacks.empty()) return "\nAttacks\n  None.\n";
  std::vector<std::vector<std::string>> rows;
  for (const Explanation::Attack& attack : explanation.attacks) {
    std::string path = explanation.atoms[attack.from].name;
    for (std::size_t i = 0; i < attack.variables.size(); ++i) {
      path += concat(" -", attack.variables[i], "- ", explanation.atoms[attack.path[i + 1]].name);
    }
    rows.push_back({concat(explanation.atoms[attack.from].name, " -> ", explanation.atoms[attack.to].name),
                    concat(attack.weak ? "weak" : "strong", attack.on_cycle ? ", on a cycle" : ""), path});
  }
  return "\nAttacks\n" + as_grid({"attack", "kind", "path"}, rows);
}

std::string data_sections(const Explanation& explanation) {
  if (explanation.plan.empty()) return "";
  std::vector<std::vector<std::string>> rows;
  for (const Explanation::Table& table : explanation.tables) {
    const std::string conflicts = table.conflicts ? counted(*table.conflicts, "conflict") : "conflicts not counted";
    rows.push_back({table.name, join(table.key, ", "),
                    table.key.empty() ? "trusted"
                    : !table.clean    ? conflicts
                    : table.conflicts == 0
                        ? "clean"
                        : concat("clean: the query reads no column that differs in its ", conflicts)});
  }
  std::string text = concat("\nTables\n", as_grid({"table", "key", "state"}, rows), "\nMethods\n");
  for (const Explanation::Method& method : explanation.methods) {
    text += concat("  ", printable(method.bound), ": ", method.method, "\n", wrapped(method.reason, "    "));
  }
  text += "\nPlan\n";
  for (const std::string& line : split(explanation.plan, '\n')) text += concat("  ", printable(line), "\n");
  return text;
}

std::string json_string(const std::string& text) {
  std::string quoted;
  render::append_json_text(quoted, text);
  return quoted;
}

std::string json_strings(std::vector<std::string> texts) {
  for (std::string& text : texts) text = json_string(text);
  return concat("[", join(texts, ", "), "]");
}

std::string json_or_null(const std::string& text) { return text.empty() ? "null" : json_string(text); }
std::string json_truth(bool truth) { return truth ? "true" : "false"; }

std::string json_members(const std::vector<std::pair<std::string, std::string>>& members, std::string_view separator) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : members) parts.push_back(concat(json_string(name), ": ", value));
  return join(parts, separator);
}

/// One object to a line.
template <typename Item, typename Members>
std::string json_objects(const std::vector<Item>& items, const Members& members_of) {
  std::vector<std::string> objects;
  for (const Item& item : items) objects.push_back(concat("\n    {", members_of(item), "}"));
  return concat("[", join(objects, ","), objects.empty() ? "]" : "\n  ]");
}

}  // namespace

std::string explanation_text(const Explanation& explanation) {
  std::string text = concat(wrapped(explanation.summary), "\nClass: ", explanation.query_class, "\n",
                            wrapped(explanation.complexity, "  "), atoms_section(explanation),
                            attacks_section(explanation), "\nRewriting\n", wrapped(explanation.formula_remark, "  "));
  if (explanation.formula) text += concat("  ", printable(explanation.formula->text()), "\n");
  return text + data_sections(explanation);
}

std::string explanation_json(const Explanation& explanation) {
  const auto name_of_atom = [&](std::size_t atom) { return json_string(explanation.atoms[atom].name); };
  const auto attack_members = [&](const Explanation::Attack& attack) {
    return json_members({{"from", name_of_atom(attack.from)},
                         {"to", name_of_atom(attack.to)},
                         {"kind", json_string(attack.weak ? "weak" : "strong")}},
                        ", ");
  };
  const auto path_members = [&](const Explanation::Attack& attack) {
    std::vector<std::string> atoms;
    for (const std::size_t atom : attack.path) atoms.push_back(std::to_string(atom));
    return json_members({{"atoms", concat("[", join(atoms, ", "), "]")},
                         {"variables", json_strings(attack.variables)},
                         {"on_cycle", json_truth(attack.on_cycle)}},
                        ", ");
  };
  const auto atom_members = [](const Explanation::Atom& atom) {
    return json_members({{"name", json_string(atom.name)},
                         {"table", json_or_null(atom.table)},
                         {"text", json_string(atom.text)},
                         {"branch", std::to_string(atom.branch)},
                         {"key", json_strings(atom.key)},
                         {"closure", json_strings(atom.closure)},
                         {"attacked", json_strings(atom.attacked)}},
                        ", ");
  };
  const auto table_members = [](const Explanation::Table& table) {
    return json_members({{"name", json_string(table.name)},
                         {"key", json_strings(table.key)},
                         {"conflicts", table.conflicts ? std::to_string(*table.conflicts) : "null"},
                         {"clean", json_truth(table.clean)}},
                        ", ");
  };
  const auto method_members = [](const Explanation::Method& method) {
    return json_members({{"bound", json_string(method.bound)},
                         {"method", json_string(method.method)},
                         {"reason", json_string(method.reason)}},
                        ", ");
  };
  const auto& formula = explanation.formula;
  return concat("{\n  ",
                json_members({{"class", json_string(explanation.query_class)},
                              {"attacks", json_objects(explanation.attacks, attack_members)},
                              {"formula", json_or_null(formula ? formula->text() : "")},
                              {"latex", json_or_null(formula ? formula->latex() : "")},
                              {"formula_remark", json_or_null(explanation.formula_remark)},
                              {"summary", json_string(explanation.summary)},
                              {"complexity", json_string(explanation.complexity)},
                              {"atoms", json_objects(explanation.atoms, atom_members)},
                              {"fixed", json_strings(explanation.fixed)},
                              {"paths", json_objects(explanation.attacks, path_members)},
                              {"tables", json_objects(explanation.tables, table_members)},
                              {"methods", json_objects(explanation.methods, method_members)},
                              {"plan", json_or_null(explanation.plan)}},
                             ",\n  "),
                "\n}\n");
}

}  // namespace surebound
