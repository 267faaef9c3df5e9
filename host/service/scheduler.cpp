#include "service/scheduler.h"

#include <fmt/format.h>

#include <algorithm>

#include "front/exit.h"
#include "front/log.h"
#include "service/child_process.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::chrono::seconds kRetryPause(1);
constexpr int kMostKills = 3;

// Finished work is not thrown away for a moment's lack of space.
void record(const Attempt& attempt, const std::function<void()>& write) {
  for (bool is_first = true; is_first || !attempt.is_stopped(); is_first = false) {
    try {
      return write();
    } catch (const ResourceError& error) {
      if (is_first) log_event(fmt::format("job {} can't be recorded yet: {}", attempt.job().id, error.what()));
    }
    std::this_thread::sleep_for(kRetryPause);
  }
}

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
    : store_(store),
      metrics_(metrics),
      capacity_(std::move(capacity)),
      quiet_(quiet),
      interrupted_(store.jobs({INT64_MAX, INT64_MAX}, "running")) {
  try {
    settle_interrupted();
  } catch (const DiskFull&) {
    // The workers try again.
  }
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
  store_.remove_files(store_.job_folder(id));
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

// kNoGpu for a job that can start without one, or that will fail by itself for want of one. None if it must wait.
std::optional<int> Scheduler::free_gpu(int wanted) const {
  bool exists = false;
  for (const int gpu : capacity_.gpus) {
    if (wanted != kAnyGpu && wanted != kGpuIfItPays && wanted != gpu) continue;
    exists = true;
    if (std::ranges::none_of(running_, [&](const auto& entry) { return entry.second->gpu() == gpu; })) return gpu;
  }
  if (!exists) return kNoGpu;
  return wanted == kGpuIfItPays ? std::optional(kGpuIfItPays) : std::nullopt;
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
  for (bool is_waiting = false;;) {
    std::shared_ptr<Attempt> attempt;
    try {
      settle_interrupted();
      if (!(attempt = next_attempt())) return;
      if (store_.start_job(attempt->job().id)) carry_out(*attempt);
      is_waiting = false;
    } catch (const std::exception&) {
      if (!std::exchange(is_waiting, true)) log_event("the queue waits: " + current_failure().message);
      std::this_thread::sleep_for(kRetryPause);
    }
    const std::lock_guard lock(mutex_);
    if (attempt) running_.erase(attempt->job().id);
    changed_.notify_all();
    if (stopping_) return;
  }
}

void Scheduler::settle_interrupted() {
  const std::lock_guard lock(interrupted_mutex_);
  for (; !interrupted_.empty(); interrupted_.pop_back()) count_kill(interrupted_.back());
}

// A job that takes the server down with it would otherwise head the queue for ever.
void Scheduler::count_kill(StoredJob job) {
  if (++job.kills < kMostKills) {
    store_.queue_again(job);
    return;
  }
  const std::string error = fmt::format(
      "the job was killed along with the server {} times, as happens when memory runs out; a retry goes on from its "
      "checkpoint, if it has one",
      kMostKills);
  if (!store_.finish_job(job.id, "failed", json_text({{"error", error}}))) return;
  store_.keep_only_checkpoint(job.id);
  log_event(fmt::format("job {} on {}: failed: {}", job.id, in_quotes(job.graph_name), error));
}

void Scheduler::carry_out(Attempt& attempt) {
  wake();  // another job now heads the queue
  Attempt::End end = Attempt::End::over;
  try {
    end = attempt.run(store_, capacity_.allowance);
  } catch (const std::exception&) {
    attempt.outcome().erase("summary");
    attempt.outcome()["error"] = current_failure().message;
  }
  if (end == Attempt::End::over) return conclude(attempt);
  StoredJob job = attempt.job();
  if (end == Attempt::End::needs_gpu) {
    job.gpu = kAnyGpu;
  } else {
    ++job.attempts;
  }
  record(attempt, [&] {
    if (end == Attempt::End::killed) return count_kill(job);
    store_.queue_again(job);
  });
}

void Scheduler::conclude(Attempt& attempt) {
  const StoredJob& job = attempt.job();
  const double seconds = attempt.seconds();
  Json& outcome = attempt.outcome();
  const bool failed = outcome.contains("error");
  const std::string cause = failed ? ": " + outcome.value("error_for_operator", outcome.value("error", "")) : "";
  outcome.erase("error_for_operator");
  const std::string state = failed ? "failed" : "done";
  if (failed) store_.keep_only_checkpoint(job.id);
  record(attempt, [&] {
    if (!store_.finish_job(job.id, state, json_text(outcome))) return;
    metrics_.count_job(state, seconds);
    if (quiet_ && !failed) return;
    log_event(
        fmt::format("job {} on {}: {} after {:.2f} s{}", job.id, in_quotes(job.graph_name), state, seconds, cause));
  });
}

}  // namespace entrain
