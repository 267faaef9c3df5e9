// One run of a job in a child process, as the server sees it.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>

#include "job/facts/json_text.h"
#include "service/store.h"

namespace entrain {

// What each job may use, unless it asks for less.
struct Allowance {
  std::uint64_t memory_bytes = 0;
  int threads = 0;
  std::optional<double> seconds;
  std::filesystem::path graph_folder;
};

class Attempt {
 public:
  enum class End {
    over,       // with an outcome
    stopped,    // on request
    killed,     // while the server was being stopped too
    needs_gpu,  // and was given none
  };

  // With kGpuIfItPays for its GPU, it has none, and ends if it finds that it should.
  Attempt(StoredJob job, int gpu) : job_(std::move(job)), gpu_(gpu) {}

  const StoredJob& job() const { return job_; }
  int gpu() const { return gpu_; }

  // The child is gone when this returns or throws.
  End run(Store& store, const Allowance& allowance);
  // "summary" or "error", and "warnings".
  Json& outcome() { return outcome_; }
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  // For other threads.
  void stop() { stopped_ = true; }
  bool is_stopped() const { return stopped_; }
  Json progress() const;

 private:
  using Clock = std::chrono::steady_clock;

  std::string order(Store& store, const Allowance& allowance) const;
  void take_message(std::string_view line);
  bool is_stopped_soon() const;

  const StoredJob job_;
  const int gpu_;
  const Clock::time_point start_ = Clock::now();
  Json outcome_{{"warnings", Json::array()}};
  std::atomic<bool> stopped_ = false;
  mutable std::mutex progress_mutex_;
  Json progress_{{"phase", "starting"}, {"iteration", 0}, {"detail", ""}};
  double estimated_seconds_ = 0;
};

}  // namespace entrain
