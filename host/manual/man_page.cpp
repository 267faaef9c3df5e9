// entrain(1). A flag that several commands share is explained once.
#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "entrain/entrain.h"
#include "manual/command_line.h"

namespace entrain::manual {
namespace {

constexpr std::string_view kClosingSections = R"(.SH EXIT STATUS
0 for success; 2 for bad input or usage; 3 for lack of memory, disk or a device; 1 for a bug.
.SH FILES
These are under the prefix that Entrain was installed in, such as /usr.
.TP
.I lib/entrain/mcl\-bin
Holds a link named mcl. Put this folder first on PATH, and pipelines that call mcl get Entrain.
.TP
.I share/doc/entrain
The full manual, and example graphs.
.SH SEE ALSO
.BR mcl (1)
)";

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '-') {
      escaped += "\\-";
    } else if (letter == '\\') {
      escaped += "\\e";
    } else if (letter == '\'') {
      escaped += "\\(aq";
    } else if (letter == '.' && escaped.empty()) {
      escaped += "\\&.";
    } else if (letter != '`') {
      escaped += letter == '\n' ? ' ' : letter;
    }
  }
  return escaped;
}

std::string bold(std::string_view text) { return "\\fB" + roff(text) + "\\fR"; }
std::string italic(std::string_view text) { return "\\fI" + roff(text) + "\\fR"; }

std::string flag_entry(const Flag& flag) {
  std::string entry;
  for (const std::string& spelling : flag.spellings) entry += (entry.empty() ? ".TP\n" : ", ") + bold(spelling);
  if (flag.choices.empty() && !flag.value.empty()) entry += " " + italic(flag.value);
  for (const std::string& choice : flag.choices) entry += (choice == flag.choices.front() ? " " : " | ") + roff(choice);
  return entry + "\n" + roff(flag.help) + "\n";
}

std::string synopsis(const Command& program, const Command& command) {
  std::string line = bold(program.name + " " + command.name);
  for (const Argument& argument : command.arguments) line += " " + italic(argument.name);
  return line + (command.flags.size() > 1 ? " [" + italic("options") + "]" : "");
}

// CLI11's name for the flags that were put in no group.
bool is_ungrouped(const Flag& flag) { return flag.group == "Options" || flag.group == "OPTIONS"; }

std::string command_section(const Command& program, const Command& command) {
  std::string section = fmt::format(".SS {}\n{}.\n", roff(command.name), roff(command.purpose));
  for (const Argument& argument : command.arguments) {
    section += fmt::format(".TP\n{}\n{}\n", italic(argument.name), roff(argument.help));
  }
  std::string shared;
  for (const Flag& flag : command.flags) {
    if (!is_ungrouped(flag)) {
      shared += (shared.empty() ? "" : ", ") + ("\\%" + roff(flag.spellings.back()));
    } else if (std::ranges::find(program.flags, flag) == program.flags.end()) {
      section += flag_entry(flag);
    }
  }
  return section + (shared.empty() ? "" : ".PP\nIt takes these OPTIONS: " + shared + ".\n");
}

std::string option_sections(const Command& program) {
  std::vector<Flag> flags;
  std::vector<std::string> groups;
  for (const Command& command : program.subcommands) {
    for (const Flag& flag : command.flags) {
      if (is_ungrouped(flag) || std::ranges::find(flags, flag) != flags.end()) continue;
      flags.push_back(flag);
      if (std::ranges::find(groups, flag.group) == groups.end()) groups.push_back(flag.group);
    }
  }
  std::string sections;
  for (const Flag& flag : program.flags) sections += flag_entry(flag);
  for (const std::string& group : groups) {
    sections += ".SS " + roff(group) + "\n";
    for (const Flag& flag : flags) sections += flag.group == group ? flag_entry(flag) : "";
  }
  return sections;
}

}  // namespace

std::string man_page(const Command& program) {
  std::string page = fmt::format(
      ".TH ENTRAIN 1 \"\" \"Entrain {}\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\nentrain \\- find the clusters of large graphs\n.SH SYNOPSIS\n.nf\n",
      version());
  for (const Command& command : program.subcommands) page += synopsis(program, command) + "\n";
  page += ".fi\n.SH DESCRIPTION\n" + roff(program.purpose) +
          "\nResults go to standard output, and everything else to standard error.\n.SH COMMANDS\n";
  for (const Command& command : program.subcommands) page += command_section(program, command);
  return page + ".SH OPTIONS\n" + option_sections(program) + std::string(kClosingSections);
}

}  // namespace entrain::manual
