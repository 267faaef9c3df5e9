// What the user sees on standard error while a job runs.
#pragma once

#include <chrono>
#include <string>

#include "job/run/job.h"

namespace entrain {

class Console {
 public:
  enum class Level { silent, warnings, progress, everything };

  explicit Console(Level level);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_progress(); }

  Observer observer();
  void closing_line(const JobOutcome& outcome);

 private:
  using Clock = std::chrono::steady_clock;

  void show_progress(const Progress& progress);
  void clear_progress();

  Level level_;
  bool on_terminal_;
  bool progress_showing_ = false;
  Clock::time_point start_ = Clock::now();
};

// Runs a job in the open: progress, warnings and the closing line.
void run_on_console(const Job& job, Console::Level level);

}  // namespace entrain
