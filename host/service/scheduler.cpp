#include "service/scheduler.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/exit.h"
#include "cli/log.h"
#include "service/child_process.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::chrono::seconds kRetryPause(1);

}  // namespace

std::vector<int> usable_gpus() {
  ChildProcess child({"devices", "--json"});
  std::string text;
  while (child.read(text, std::chrono::seconds(1))) {
  }
  const Json devices = Json::parse(text, nullptr, false);
  std::vector<int> usable;
  if (!devices.contains("gpus")) return usable;
  for (const Json& gpu : devices["gpus"]) {
    if (gpu["problem"].is_null()) usable.push_back(gpu["index"]);
  }
  return usable;
}

Scheduler::Scheduler(Store& store, Metrics& metrics, Capacity capacity, bool quiet)
    : store_(store), metrics_(metrics), capacity_(std::move(capacity)), quiet_(quiet) {
  for (int worker = 0; worker < capacity_.jobs; ++worker) workers_.emplace_back(&Scheduler::work, this);
}

Scheduler::~Scheduler() {
  stop();
  for (std::thread& worker : workers_) worker.join();
}

void Scheduler::stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  for (const auto& [id, attempt] : running_) attempt->stop();
  changed_.notify_all();
}

void Scheduler::wake() {
  const std::lock_guard lock(mutex_);
  changed_.notify_all();
}

bool Scheduler::cancel(const std::string& id) {
  if (!store_.finish_job(id, "cancelled", "{}")) return false;
  if (const std::shared_ptr<Attempt> attempt = running(id)) attempt->stop();
  {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, std::chrono::seconds(10), [&] { return !running_.contains(id); });
  }
  remove_quietly(store_.job_folder(id));
  return true;
}

std::shared_ptr<Attempt> Scheduler::running(const std::string& id) const {
  const std::lock_guard lock(mutex_);
  const auto found = running_.find(id);
  return found == running_.end() ? nullptr : found->second;
}

Json Scheduler::progress(const std::string& id) const {
  const std::shared_ptr<Attempt> attempt = running(id);
  return attempt ? attempt->progress() : Json();
}

// kNoGpu for a job that can start without one, or that will fail by itself for want of one.
std::optional<int> Scheduler::free_gpu(int wanted) const {
  bool exists = false;
  for (const int gpu : capacity_.gpus) {
    if (wanted != kAnyGpu && wanted != gpu) continue;
    exists = true;
    if (std::ranges::none_of(running_, [&](const auto& entry) { return entry.second->gpu() == gpu; })) return gpu;
  }
  return exists ? std::nullopt : std::optional(kNoGpu);
}

std::shared_ptr<Attempt> Scheduler::next_attempt() {
  std::unique_lock lock(mutex_);
  for (; !stopping_; changed_.wait(lock)) {
    for (const StoredJob& job : store_.heads_of_queue()) {
      const std::optional<int> gpu = free_gpu(job.gpu);
      if (gpu && !running_.contains(job.id)) return running_[job.id] = std::make_shared<Attempt>(job, *gpu);
    }
  }
  return nullptr;
}

void Scheduler::work() {
  while (true) {
    std::shared_ptr<Attempt> attempt;
    try {
      if (!(attempt = next_attempt())) return;
      if (store_.start_job(attempt->job().id)) carry_out(*attempt);
    } catch (const std::exception&) {
      log_line("the queue waits: " + current_failure().message);
      std::this_thread::sleep_for(kRetryPause);
    }
    const std::lock_guard lock(mutex_);
    if (attempt) running_.erase(attempt->job().id);
    changed_.notify_all();
  }
}

void Scheduler::carry_out(Attempt& attempt) {
  wake();  // another job now heads the queue
  const StoredJob& job = attempt.job();
  const auto start = std::chrono::steady_clock::now();
  std::optional<Json> outcome;
  try {
    outcome = attempt.run(store_, capacity_.allowance);
  } catch (const std::exception&) {
    outcome.emplace(Json{{"error", current_failure().message}});
  }
  if (!outcome) return;
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  const bool failed = outcome->contains("error");
  const std::string state = failed ? "failed" : "done";
  const std::filesystem::path folder = store_.job_folder(job.id);
  for (const std::string_view part : {kScratchFolder, kCheckpointFolder}) remove_quietly(folder / part);
  if (failed) remove_quietly(folder);
  if (!record(attempt, state, *outcome)) return;
  metrics_.count_job(state, seconds);
  if (quiet_ && !failed) return;
  log_line(fmt::format("job {} on {}: {} after {:.2f} s{}{}", job.id, in_quotes(job.graph_name), state, seconds,
                       failed ? ": " : "", on_one_line(outcome->value("error", ""))));
}

// Finished work is not thrown away for a moment's lack of space.
bool Scheduler::record(const Attempt& attempt, const std::string& state, const Json& outcome) {
  for (; !attempt.is_stopped(); std::this_thread::sleep_for(kRetryPause)) {
    try {
      return store_.finish_job(attempt.job().id, state, json_text(outcome));
    } catch (const ResourceError& error) {
      log_line(fmt::format("job {} can't be recorded yet: {}", attempt.job().id, error.what()));
    }
  }
  return false;
}

}  // namespace entrain
