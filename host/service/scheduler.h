// Takes jobs from the store's queue, oldest first, and runs them: a few at a time, and one on each GPU.
#pragma once

#include <condition_variable>
#include <memory>
#include <thread>
#include <vector>

#include "service/attempt.h"
#include "service/metrics.h"

namespace entrain {

struct Capacity {
  int jobs = 1;
  std::vector<int> gpus;  // those that can be used
  Allowance allowance;
};

// The GPUs that can be used. A child process looks, so that the server never loads CUDA.
std::vector<int> usable_gpus();

class Scheduler {
 public:
  Scheduler(Store& store, Metrics& metrics, Capacity capacity, bool quiet);
  ~Scheduler();

  // Starts no more jobs, and puts the running ones back in the queue.
  void stop();

  const Capacity& capacity() const { return capacity_; }

  // After a job has been added to the store.
  void wake();
  // False if the job was over already.
  bool cancel(const std::string& id);
  // Null unless it is running.
  Json progress(const std::string& id) const;

 private:
  void work();
  std::shared_ptr<Attempt> next_attempt();
  std::optional<int> free_gpu(int wanted) const;
  void carry_out(Attempt& attempt);
  void conclude(Attempt& attempt);
  void settle_interrupted();
  void count_kill(StoredJob job);
  std::shared_ptr<Attempt> running(const std::string& id) const;

  Store& store_;
  Metrics& metrics_;
  const Capacity capacity_;
  const bool quiet_;

  std::mutex interrupted_mutex_;
  std::vector<StoredJob> interrupted_;  // those that a killed server left running

  mutable std::mutex mutex_;  // never held during a write to the store
  std::condition_variable changed_;
  std::map<std::string, std::shared_ptr<Attempt>> running_;
  bool stopping_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace entrain
