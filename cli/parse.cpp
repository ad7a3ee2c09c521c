#include "parse.h"

#include <CLI/CLI.hpp>

#include "help.h"
#include "surebound/database.h"
#include "surebound/message.h"

namespace surebound::cli {
namespace {

const Command& command_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  if (name.starts_with('-'))
    throw Error(ErrorCode::Usage, "the command comes first, as in `surebound query --table ...`",
                near_names("", names));
  throw Error(ErrorCode::Usage, "there is no command " + in_quotes(name), near_names(name, names));
}

std::string help_hint(const Command& command) { return "see `surebound " + command.name + " --help`"; }

void check_values(const Option& option, const std::vector<std::string>& values) {
  if (values.size() > 1 && !option.repeats && !option.value.empty()) {
    throw Error(ErrorCode::Usage, "--" + option.name + " is given more than once");
  }
  for (const std::string& value : values) {
    if (option.choices.empty() || std::ranges::find(option.choices, value) != option.choices.end()) continue;
    throw Error(ErrorCode::Usage, "--" + option.name + " cannot be " + in_quotes(value),
                near_names(value, option.choices));
  }
}

void take_operand(const Command& command, std::vector<std::string> rest, const std::vector<std::string>& flags,
                  Arguments& arguments) {
  std::erase(rest, "--");
  for (const std::string& word : rest) {
    // SQL may start with a comment, but an option holds no line end.
    if (!word.starts_with('-') || word.find('\n') != std::string::npos) continue;
    const std::string flag = word.substr(0, word.find('='));
    const std::string near = near_names(flag, flags);
    throw Error(ErrorCode::Usage, command.name + " has no option " + in_quotes(flag),
                near.ends_with('?') ? near : help_hint(command));
  }
  const std::size_t allowed = command.operand.empty() ? 0 : 1;
  if (rest.size() > allowed) {
    throw Error(ErrorCode::Usage,
                "the argument " + in_quotes(rest[0]) +
                    (allowed == 0 ? " belongs to no option" : " is followed by " + in_quotes(rest[1])),
                "put a query, and a glob, in quotes, and name each file with --table");
  }
  if (!rest.empty()) arguments[""] = rest;
}

Parsed parse_command(const Command& command, int count, const char* const* words) {
  CLI::App app;
  app.allow_extras();
  std::vector<std::pair<const Option*, const CLI::Option*>> declared;
  std::vector<std::string> flags;
  for (const OptionGroup& group : command.groups) {
    for (const Option& option : group.options) {
      const std::string& flag = flags.emplace_back("--" + option.name);
      declared.emplace_back(&option, option.value.empty()
                                         ? app.add_flag(flag)->disable_flag_override()
                                         : app.add_option(flag)->type_name(option.value)->expected(1)->take_all());
    }
  }
  try {
    app.parse(count, words);
  } catch (const CLI::CallForHelp&) {
    return {.text = command_help(command)};
  } catch (const CLI::ParseError& error) {
    throw Error(ErrorCode::Usage, printable(error.what()), help_hint(command));
  }
  Parsed parsed{&command};
  take_operand(command, app.remaining(), flags, parsed.arguments);
  for (const auto& [option, given] : declared) {
    if (given->count() == 0) continue;
    check_values(*option, given->results());
    parsed.arguments[option->name] = given->results();
  }
  return parsed;
}

}  // namespace

Parsed parse_arguments(int count, const char* const* words) {
  if (count < 2) throw Error(ErrorCode::Usage, "no command is given", "see `surebound --help`");
  const std::string first = words[1];
  if (first == "--version") return {.text = "surebound " + version() + "\n"};
  if (first == "--help" || first == "-h" || first == "help") {
    return {.text = count > 2 ? command_help(command_named(words[2])) : general_help()};
  }
  return parse_command(command_named(first), count - 1, words + 1);
}

}  // namespace surebound::cli
