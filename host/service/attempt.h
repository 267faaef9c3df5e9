// One run of a job in a child process, as the server sees it.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "job/facts/json_text.h"
#include "service/store.h"

namespace entrain {

// What each job may use, unless it asks for less.
struct Allowance {
  std::uint64_t memory_bytes = 0;
  int threads = 0;
};

class Attempt {
 public:
  Attempt(StoredJob job, int gpu) : job_(std::move(job)), gpu_(gpu) {}

  const StoredJob& job() const { return job_; }
  int gpu() const { return gpu_; }

  // The outcome: "summary" or "error", and "warnings". None if it was stopped. The child is gone when this returns.
  std::optional<Json> run(const Store& store, const Allowance& allowance);

  // For other threads.
  void stop() { stopped_ = true; }
  bool is_stopped() const { return stopped_; }
  Json progress() const;

 private:
  std::string order(const Store& store, const Allowance& allowance) const;
  void take_message(std::string_view line, Json& outcome);
  bool is_stopped_soon() const;

  const StoredJob job_;
  const int gpu_;
  std::atomic<bool> stopped_ = false;
  mutable std::mutex progress_mutex_;
  Json progress_{{"phase", "starting"}, {"iteration", 0}, {"detail", ""}};
};

}  // namespace entrain
