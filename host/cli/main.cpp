// Chooses the command line, and turns signals and exceptions into exit codes.
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <vector>

#include "cli/commands.h"
#include "entrain/error.h"
#include "io/output_file.h"

namespace {

constexpr int kBug = 1;
constexpr int kBadInput = 2;
constexpr int kNoResources = 3;

// Dying by the signal itself is immediate, and tells the shell that its script should stop too.
void die_cleanly(int signal) {
  entrain::remove_unfinished_outputs();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    if (std::signal(signal, die_cleanly) == SIG_IGN && signal == SIGHUP) std::signal(signal, SIG_IGN);  // nohup
  }
  std::signal(SIGXFSZ, SIG_IGN);  // the failed write is reported instead
}

int fail(int exit_code, const char* message, const char* prefix = "") {
  std::fprintf(stderr, "entrain: %s%s\n", prefix, message);
  return exit_code;
}

void run(std::span<const std::string> words) {
  if (std::filesystem::path(words.front()).filename() == "mcl") return entrain::run_mcl_command(words.subspan(1));
  if (words.size() > 1 && words[1] == "mcl") return entrain::run_mcl_command(words.subspan(2));
  entrain::run_entrain_command(words.subspan(1));
}

}  // namespace

int main(int argc, char** argv) {
  handle_signals();
  try {
    run(std::vector<std::string>(argv, argv + argc));
    return 0;
  } catch (const entrain::InputError& error) {
    return fail(kBadInput, error.what());
  } catch (const entrain::ResourceError& error) {
    return fail(kNoResources, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kNoResources, "out of memory; `entrain info` estimates how much this graph needs");
  } catch (const std::exception& error) {
    return fail(kBug, error.what(), "internal error, please report it: ");
  }
}
