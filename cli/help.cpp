#include "help.h"

#include <sstream>

namespace surebound::cli {
namespace {

constexpr std::size_t kHelpWidth = 100;

// A term, and beside it its text, wrapped.
std::string entry(const std::string& term, const std::string& text, std::size_t indent) {
  std::string done;
  std::string line = "  " + term + " ";
  line.resize(std::max(line.size(), indent), ' ');
  std::istringstream words(text);
  for (std::string word; words >> word; line += " " + word) {
    if (line.size() + 1 + word.size() <= kHelpWidth) continue;
    done += line + "\n";
    line.assign(indent, ' ');
  }
  return done + line + "\n";
}

}  // namespace

std::string general_help() {
  std::string text =
      "Surebound answers SQL over tables whose keys are broken: which rows are certain, and how low and\n"
      "how high each total can be, whichever row of each conflict is the true one.\n\n"
      "Usage: surebound COMMAND [sources] [options] [\"SQL\" | --file FILE | --rule RULE]\n\nCommands:\n";
  for (const Command& command : commands()) text += entry(command.name, command.summary, 13);
  return text + "\nExample:\n  " + commands().front().example +
         "\n\n`surebound COMMAND --help` gives a command's options, and `surebound --version` the version.\n"
         "Exit status: 0 done; 1 conflicts found, or a gate failed; 2 a wrong call, query or input;\n"
         "3 an engine or a connection failed.\n";
}

std::string command_help(const Command& command) {
  std::string text =
      command.summary + ".\n\nUsage: surebound " + command.name + (command.groups.empty() ? "" : " [options]") +
      (command.operand.empty() ? "" : " " + command.operand) + "\n\nExample:\n  " + command.example + "\n";
  std::string title;
  for (const OptionGroup& group : command.groups) {
    if (group.title != title) text += "\n" + group.title + ":\n";
    title = group.title;
    for (const Option& option : group.options) {
      std::string choices;
      for (const std::string& choice : option.choices) choices += (choices.empty() ? " (" : ", ") + choice;
      text += entry("--" + option.name + " " + option.value, option.help + choices + (choices.empty() ? "" : ")"), 30);
    }
  }
  return text;
}

}  // namespace surebound::cli
