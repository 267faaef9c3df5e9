// What every long computation is handed: its threads, and the line back to whoever is waiting.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "entrain/error.h"
#include "entrain/options.h"
#include "support/machine.h"

namespace entrain {

class Context {
 public:
  // 0 threads means one for each processor that the process may use.
  explicit Context(int threads = 0, Observer observer = {})
      : threads_(threads > 0 ? threads : usable_processors()), observer_(std::move(observer)) {}

  int threads() const { return threads_; }

  void throw_if_cancelled() const {
    if (observer_.cancel != nullptr && observer_.cancel->load(std::memory_order_relaxed)) throw Cancelled();
  }

  void progress(std::string_view phase, int iteration = 0, std::string detail = {}) const {
    if (observer_.progress) observer_.progress({phase, iteration, std::move(detail)});
    throw_if_cancelled();
  }

  void warn(const std::string& message) const {
    if (observer_.warning) observer_.warning(message);
  }

  // Its warnings also go into `kept`, each once.
  Observer keeping_warnings_in(std::vector<std::string>& kept) const {
    Observer observer = observer_;
    observer.warning = [&kept, tell = observer_.warning](const std::string& message) {
      if (std::ranges::find(kept, message) == kept.end()) kept.push_back(message);
      if (tell) tell(message);
    };
    return observer;
  }

 private:
  int threads_;
  Observer observer_;
};

}  // namespace entrain
