#include "front/exit.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "entrain/error.h"
#include "io/output_file.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr int kBug = 1;
constexpr int kBadInput = 2;
constexpr int kNoResources = 3;

// Dying by the signal itself is immediate, and tells the shell that its script should stop too.
void die_cleanly(int signal) {
  remove_unfinished_outputs();
  std::signal(signal, SIG_DFL);
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, signal);
  pthread_sigmask(SIG_UNBLOCK, &blocked, nullptr);
  std::raise(signal);
  _exit(128 + signal);  // a container's first process can't be killed from within
}

}  // namespace

Failure current_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {kBadInput, error.what()};
  } catch (const ResourceError& error) {
    return {kNoResources, error.what()};
  } catch (const std::bad_alloc&) {
    return {kNoResources, "out of memory; `entrain info` estimates how much this graph needs"};
  } catch (const std::exception& error) {
    return {kBug, std::string("internal error, please report it: ") + error.what()};
  }
}

int report_failure(const Failure& failure) {
  std::string text = "entrain: ";
  for (std::string_view rest = failure.message; !rest.empty();) text += printable(take_line(rest)) + "\n";
  std::fputs(text.c_str(), stderr);
  return failure.exit_code;
}

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    if (std::signal(signal, die_cleanly) == SIG_IGN && signal == SIGHUP) std::signal(signal, SIG_IGN);  // nohup
  }
  std::signal(SIGXFSZ, SIG_IGN);  // the failed write is reported instead
}

}  // namespace entrain
