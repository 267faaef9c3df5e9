// Completion scripts. Each offers the commands, a command's flags, a flag's choices, and files where files go.
#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "manual/command_line.h"

namespace entrain::manual {
namespace {

std::string joined(const std::vector<std::string>& words, std::string_view separator = " ") {
  std::string text;
  for (const std::string& word : words) (text += text.empty() ? "" : separator) += word;
  return text;
}

std::string with_backslashes(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::string single_quoted(std::string_view text) {
  std::string quoted = "'";
  for (const char letter : text) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string all_spellings(const Command& command) {
  std::vector<std::string> spellings;
  for (const Flag& flag : command.flags) spellings.push_back(joined(flag.spellings));
  return joined(spellings);
}

std::vector<std::string> argument_choices(const Command& command) {
  return command.arguments.empty() ? std::vector<std::string>() : command.arguments.front().choices;
}

// Left with no words, bash falls back on file names, and quotes them itself.
constexpr std::string_view kBashScript = R"bash(_entrain() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} flags= words= paths=
  [[ $word == = ]] && word=
  [[ $before == = ]] && before=${{COMP_WORDS[COMP_CWORD - 2]}}
  if ((COMP_CWORD == 1)); then
    flags='{}' words='{}'
  else
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  [[ $word == -* ]] && words=$flags paths=
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  [[ -z $paths ]] || compopt -o "$paths" 2>/dev/null
  return 0
}}
complete -F _entrain entrain
)bash";

std::string bash_case(const Command& command) {
  std::string lines =
      fmt::format("    {})\n      flags='{}'\n      case $before in\n", command.name, all_spellings(command));
  const auto add = [&](std::string_view pattern, const std::vector<std::string>& words, std::string_view paths) {
    lines += fmt::format("        {}) words='{}' paths={} ;;\n", pattern, joined(words), paths);
  };
  for (const Flag& flag : command.flags) {
    const std::string_view folders = flag.takes_folder() ? "dirnames" : "";
    if (!flag.value.empty()) add(joined(flag.spellings, "|"), flag.choices, flag.takes_file() ? "default" : folders);
  }
  add("*", argument_choices(command), argument_choices(command).empty() ? "default" : "");
  return lines + "      esac ;;\n";
}

// It works both as a file on $fpath and when it is sourced.
constexpr std::string_view kZshScript = R"zsh(#compdef entrain
_entrain() {{
  if ((CURRENT == 2)); then
    local -a commands=({}
    )
    _describe command commands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
if [[ $funcstack[1] == _entrain ]]; then _entrain "$@"; else compdef _entrain entrain; fi
)zsh";

std::string zsh_action(const std::vector<std::string>& choices, std::string_view otherwise) {
  return choices.empty() ? std::string(otherwise) : "(" + joined(choices) + ")";
}

std::string zsh_case(const Command& command) {
  std::string lines = "    " + command.name + ") _arguments";
  for (const Flag& flag : command.flags) {
    const std::string_view folders = flag.takes_folder() ? "_files -/" : " ";
    const std::string value = ":value:" + zsh_action(flag.choices, flag.takes_file() ? "_files" : folders);
    for (const std::string& spelling : flag.spellings) {
      const std::string_view attached = !flag.value.empty() && spelling.starts_with("--") ? "=" : "";
      lines += " \\\n      " +
               single_quoted(fmt::format("{}{}[{}]{}", spelling, attached, with_backslashes(flag.help, "\\[]:"),
                                         flag.value.empty() ? "" : value));
    }
  }
  return lines + " \\\n      '*:argument:" + zsh_action(argument_choices(command), "_files") + "' ;;\n";
}

std::string fish_quoted(std::string_view text) { return "'" + with_backslashes(text, "\\'") + "'"; }

std::string fish_flags(const Command& command, const std::string& start) {
  std::string lines;
  for (const Flag& flag : command.flags) {
    lines += start;
    for (const std::string& spelling : flag.spellings) {
      lines += spelling.starts_with("--") ? " -l " + spelling.substr(2) : " -s " + spelling.substr(1);
    }
    if (!flag.value.empty()) lines += flag.takes_file() || flag.takes_folder() ? " -r" : " -x";
    if (!flag.choices.empty()) lines += " -a " + fish_quoted(joined(flag.choices));
    lines += " -d " + fish_quoted(flag.help) + "\n";
  }
  return lines;
}

}  // namespace

std::string bash_completion(const Command& program) {
  std::vector<std::string> names;
  std::string cases;
  for (const Command& command : program.subcommands) {
    names.push_back(command.name);
    cases += bash_case(command);
  }
  return fmt::format(kBashScript, all_spellings(program), joined(names), cases);
}

std::string zsh_completion(const Command& program) {
  std::string commands;
  std::string cases;
  for (const Command& command : program.subcommands) {
    commands += "\n      " + single_quoted(command.name + ":" + command.purpose);
    cases += zsh_case(command);
  }
  return fmt::format(kZshScript, commands, cases);
}

std::string fish_completion(const Command& program) {
  const std::string first = "complete -c entrain -n __fish_use_subcommand";
  std::string script = fish_flags(program, first);
  for (const Command& command : program.subcommands) {
    script += fmt::format("{} -f -a {} -d {}\n", first, command.name, fish_quoted(command.purpose));
    const std::string within = fmt::format("complete -c entrain -n '__fish_seen_subcommand_from {}'", command.name);
    if (const auto choices = argument_choices(command); !choices.empty()) {
      script += fmt::format("{} -f -a {}\n", within, fish_quoted(joined(choices)));
    }
    script += fish_flags(command, within);
  }
  return script;
}

}  // namespace entrain::manual
