#include "support/workers.h"

#include <pthread.h>

#include <condition_variable>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace entrain {
namespace {

thread_local bool is_in_team = false;

class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  ~Team() {
    std::unique_lock lock(mutex_);
    is_ending_ = true;
    lock.unlock();
    called_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  void run(int helpers, const std::function<void()>& work) {
    grow_to(helpers);
    std::unique_lock lock(mutex_);
    work_ = &work;
    places_ = helpers;
    lock.unlock();
    for (int helper = 0; helper < helpers; ++helper) called_.notify_one();

    is_in_team = true;
    work();
    is_in_team = false;

    lock.lock();
    places_ = 0;
    finished_.wait(lock, [this] { return busy_ == 0; });
  }

 private:
  void grow_to(std::size_t count) {
    try {
      while (threads_.size() < count) threads_.emplace_back([this] { help(); });
    } catch (const std::system_error&) {
      // The system allows no more threads, and fewer give the same result.
    }
  }

  void help() {
    is_in_team = true;
    std::unique_lock lock(mutex_);
    while (true) {
      called_.wait(lock, [this] { return places_ > 0 || is_ending_; });
      if (is_ending_) return;
      --places_;
      ++busy_;
      lock.unlock();
      (*work_)();
      lock.lock();
      places_ = 0;  // the queue is empty
      if (--busy_ == 0) finished_.notify_one();
    }
  }

  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable called_;
  std::condition_variable finished_;
  const std::function<void()>* work_ = nullptr;
  int places_ = 0;  // for helpers to join the current work
  int busy_ = 0;
  bool is_ending_ = false;
};

thread_local std::unique_ptr<Team> own_team;
Team* volatile abandoned_team = nullptr;  // so that a leak checker knows it

// A forked child has none of the helpers, so it can neither call them nor wait for their end.
void abandon_team() { abandoned_team = own_team.release(); }

[[maybe_unused]] const int kForgetsTeamOnFork = pthread_atfork(nullptr, nullptr, abandon_team);

}  // namespace

void run_with_helpers(int helpers, const std::function<void()>& work) {
  if (helpers == 0 || is_in_team) return work();
  if (!own_team) own_team = std::make_unique<Team>();
  own_team->run(helpers, work);
}

}  // namespace entrain
