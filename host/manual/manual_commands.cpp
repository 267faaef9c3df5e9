// The man page and the completion scripts are read off the parser itself, so they can't go stale.
#include "manual/manual_commands.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "entrain/error.h"
#include "front/log.h"
#include "manual/command_line.h"
#include "support/text.h"

namespace entrain {
namespace {

// "a|b" lists choices, but "NAME|N" stands for text.
std::vector<std::string> choices_in(const std::string& value) {
  if (value.find('|') == std::string::npos || lower_case(value) != value) return {};
  return CLI::detail::split(value, '|');
}

manual::Command described_alone(const CLI::App& app) {
  manual::Command command{app.get_name(), app.get_description(), {}, {}, {}};
  for (const CLI::Option* option : app.get_options()) {
    const std::string value = option->get_items_expected_max() == 0 ? "" : option->get_type_name();
    if (option->get_positional()) {
      command.arguments.push_back({option->get_name(true), choices_in(value), option->get_description()});
      continue;
    }
    manual::Flag flag{{}, value, choices_in(value), option->get_group(), option->get_description()};
    for (const std::string& letter : option->get_snames()) flag.spellings.push_back("-" + letter);
    for (const std::string& word : option->get_lnames()) flag.spellings.push_back("--" + word);
    command.flags.push_back(flag);
  }
  return command;
}

manual::Command described(const CLI::App& app) {
  manual::Command program = described_alone(app);
  for (const CLI::App* command : app.get_subcommands({})) program.subcommands.push_back(described_alone(*command));
  return program;
}

std::string completion_for(const std::string& shell, const manual::Command& program) {
  if (shell == "bash") return manual::bash_completion(program);
  if (shell == "zsh") return manual::zsh_completion(program);
  if (shell == "fish") return manual::fish_completion(program);
  throw InputError("SHELL must be bash, zsh or fish, not " + in_quotes(shell));
}

}  // namespace

void add_manual_commands(CLI::App& app) {
  app.add_subcommand("manual", "Print the man page")->callback([&app] { print(manual::man_page(described(app))); });

  CLI::App& completion = *app.add_subcommand("completion", "Print a shell's script for completing this command");
  const CLI::Option* shell =
      completion.add_option("SHELL")->description("bash, zsh or fish")->type_name("bash|zsh|fish")->required();
  completion.callback([&app, shell] { print(completion_for(shell->results().front(), described(app))); });
}

}  // namespace entrain
