// The command line as plain data, and the texts that are made from it.
#pragma once

#include <string>
#include <vector>

namespace entrain::manual {

struct Flag {
  std::vector<std::string> spellings;  // such as -o and --output
  std::string value;                   // as the help shows it; empty for a switch
  std::vector<std::string> choices;
  std::string group;
  std::string help;

  bool takes_file() const { return value == "FILE"; }
  bool takes_folder() const { return value == "DIR"; }
  bool operator==(const Flag&) const = default;
};

struct Argument {
  std::string name;
  std::vector<std::string> choices;  // none for a file
  std::string help;
};

struct Command {
  std::string name;
  std::string purpose;
  std::vector<Argument> arguments;
  std::vector<Flag> flags;
  std::vector<Command> subcommands;
};

std::string man_page(const Command& program);

std::string bash_completion(const Command& program);
std::string zsh_completion(const Command& program);
std::string fish_completion(const Command& program);

}  // namespace entrain::manual
