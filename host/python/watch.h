// The line between a call that runs without the GIL and the Python thread that waits for it. The waiting thread polls,
// so the library never calls into Python.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "entrain/options.h"
#include "io/read_graph.h"

namespace entrain::python {

class Watch {
 public:
  Observer observer() {
    return {.progress = [this](const Progress& progress) { note(progress); },
            .warning =
                [this](const std::string& message) {
                  const std::scoped_lock lock(mutex_);
                  warnings_.push_back(message);
                },
            .cancel = &cancelled_};
  }

  void cancel() { cancelled_ = true; }

  std::vector<std::string> take_warnings() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(warnings_, {});
  }

  // The latest step, or nothing if there has been none since the last call.
  std::string take_progress() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(progress_, {});
  }

 private:
  void note(const Progress& progress) {
    if (progress.phase == kReadPhase) return;  // the package logs it, where no later step can hide it
    const std::scoped_lock lock(mutex_);
    progress_ = progress.phase;
    if (progress.iteration > 0) progress_ += ", iteration " + std::to_string(progress.iteration);
    if (!progress.detail.empty()) progress_ += ", " + progress.detail;
  }

  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
  std::string progress_;
};

}  // namespace entrain::python
