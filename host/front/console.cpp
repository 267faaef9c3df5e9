#include "front/console.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "front/log.h"
#include "io/output_file.h"
#include "io/read_graph.h"
#include "support/text.h"

namespace entrain {
namespace {

void say(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console(Level level) : level_(level), on_terminal_(isatty(STDERR_FILENO) != 0) {}

Observer Console::observer() {
  Observer observer;
  if (level_ >= Level::progress) {
    observer.progress = [this](const Progress& progress) {
      if (progress.phase != kReadPhase || level_ != Level::everything) return show_progress(progress);
      clear_progress();
      log_line(progress.detail);
    };
  }
  if (level_ != Level::silent) {
    observer.warning = [this](const std::string& message) {
      clear_progress();
      log_line("warning: " + message);
    };
  }
  return observer;
}

void Console::show_progress(const Progress& progress) {
  // The clusters may be about to go to this same terminal.
  if (!on_terminal_ || progress.phase == "writing") return clear_progress();
  const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
  std::string line = fmt::format("[{:.1f} s] {}", seconds, progress.phase);
  if (progress.iteration > 0) line += fmt::format(", iteration {}", progress.iteration);
  if (!progress.detail.empty()) line += ": " + progress.detail;
  say("\r" + printable(line).substr(0, terminal_width() - 1) + "\x1b[K");
  progress_showing_ = true;
}

void Console::clear_progress() {
  if (progress_showing_) say("\r\x1b[K");
  progress_showing_ = false;
}

void Console::closing_line(const JobOutcome& outcome) {
  if (level_ != Level::everything) return;
  const Result& result = outcome.result;
  say(fmt::format("entrain: {} from {} and {}; {}{} on {} ({}); {:.2f} s, {}\n", counted(result.clusters, "cluster"),
                  counted(outcome.nodes, "node"), counted(outcome.edges, "edge"),
                  result.converged ? "" : "not converged after ", counted(result.iterations, "iteration"),
                  result.backend, result.device, outcome.seconds, readable_bytes(outcome.peak_memory_bytes)));
}

void run_on_console(const Job& job, Console::Level level) {
  Console console(level);
  const JobOutcome outcome = run_job(job, console.observer());
  const bool is_talkative = level == Console::Level::everything;
  if (!writes_clusters(job)) {
    (OutputFile(job.summary == "-" || job.report == "-" ? "/dev/stderr" : "-") << sweep_table(outcome.sweep)).commit();
    if (is_talkative)
      say(fmt::format("entrain: to keep the clusters too, add -o 'clusters-{{{}}}.tsv'\n", outcome.sweep.option));
  } else if (is_talkative && outcome.swept_value) {
    say(sweep_table(outcome.sweep));
  }
  console.closing_line(outcome);
}

}  // namespace entrain
