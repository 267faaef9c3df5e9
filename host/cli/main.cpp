// Chooses the command line.
#include <filesystem>
#include <vector>

#include "cli/commands.h"
#include "front/exit.h"
#include "service/serve.h"
#include "stand_in/mcl_command.h"

namespace {

void run(std::span<const std::string> words) {
  if (std::filesystem::path(words.front()).filename() == "mcl") return entrain::run_mcl_command(words.subspan(1));
  if (words.size() > 1 && words[1] == "mcl") return entrain::run_mcl_command(words.subspan(2));
  if (words.size() > 1 && words[1] == entrain::kJobChildCommand) return entrain::run_job_child(words.subspan(2));
  entrain::run_entrain_command(words.subspan(1));
}

}  // namespace

int main(int argc, char** argv) {
  entrain::handle_signals();
  try {
    run(std::vector<std::string>(argv, argv + argc));
    return 0;
  } catch (...) {
    return entrain::report_failure(entrain::current_failure());
  }
}
