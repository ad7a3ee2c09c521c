#include "call.h"
#include "surebound/message.h"

namespace surebound::cli {
namespace {

std::string spaced(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
  return text;
}

// With no word of its own to offer, the function leaves the shell to complete a file's name.
std::string bash_completion() {
  std::vector<std::string> names;
  std::string cases;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    std::vector<std::string> flags = {"--help"};
    for (const OptionGroup& group : command.groups) {
      for (const Option& option : group.options) {
        flags.push_back("--" + option.name);
        if (!option.choices.empty())
          cases += "    " + command.name + ":--" + option.name + ":*) words='" + spaced(option.choices) + "' ;;\n";
      }
    }
    cases += "    " + command.name + ":*:-*) words='" + spaced(flags) + "' ;;\n";
  }
  return "_surebound() {\n  local word=${COMP_WORDS[COMP_CWORD]} words=\n"
         "  case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD-1]}:$word in\n" +
         cases + "    completion:*) words='bash zsh fish' ;;\n  esac\n  ((COMP_CWORD == 1)) && words='" +
         spaced(names) +
         " --help --version'\n  COMPREPLY=($(compgen -W \"$words\" -- \"$word\"))\n}\n"
         "complete -o default -F _surebound surebound\n";
}

std::string fish_text(const std::string& text) {
  std::string escaped;
  for (const char c : text) escaped.append(c == '\'' || c == '\\' ? "\\" : "").push_back(c);
  return "'" + escaped + "'";
}

std::string fish_completion() {
  std::string script;
  for (const Command& command : commands()) {
    script += "complete -c surebound -f -n __fish_use_subcommand -a " + command.name + " -d " +
              fish_text(command.summary) + "\n";
    for (const OptionGroup& group : command.groups) {
      for (const Option& option : group.options) {
        const std::string value = option.value.empty()     ? ""
                                  : option.choices.empty() ? " -r"
                                                           : " -x -a " + fish_text(spaced(option.choices));
        script += "complete -c surebound -n '__fish_seen_subcommand_from " + command.name + "' -l " + option.name +
                  value + " -d " + fish_text(option.help) + "\n";
      }
    }
  }
  return script + "complete -c surebound -f -n '__fish_seen_subcommand_from completion' -a 'bash zsh fish'\n";
}

Status run_completion(Call& call) {
  const std::string shell = call.value("");
  if (shell != "bash" && shell != "zsh" && shell != "fish")
    throw Error(ErrorCode::Usage, "name the shell", near_names(shell, {"bash", "zsh", "fish"}));
  const std::string preface =
      shell == "zsh" ? "autoload -U +X compinit bashcompinit && compinit -i && bashcompinit\n" : "";
  call.write_text(shell == "fish" ? fish_completion() : preface + bash_completion());
  return Done;
}

}  // namespace

Command completion_command() {
  return {"completion", "Print a completion script for bash, zsh or fish",
          "SHELL",      "source <(surebound completion bash)",
          {},           run_completion};
}

}  // namespace surebound::cli
