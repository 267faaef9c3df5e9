#include "support/memory_budget.h"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <set>

#include "support/machine.h"

namespace entrain {
namespace {

constexpr std::size_t kPageBytes = 4096;

// Both are 0 while there is no budget.
std::atomic<std::uint64_t> lowest_budget{0};
// A thread may allocate this much between two looks at the ledger.
std::atomic<std::uint64_t> unchecked_allowance{0};
std::atomic<bool> is_near_budget{false};
std::atomic<std::size_t> smallest_refused{0};
std::mutex ledger_mutex;
std::mutex budgets_mutex;

// No other thread may hold a lock at a fork, since the child would never see it released.
void lock_ledger() { std::lock(budgets_mutex, ledger_mutex); }
void unlock_ledger() {
  ledger_mutex.unlock();
  budgets_mutex.unlock();
}

[[maybe_unused]] const int kHoldsLedgerOverFork = pthread_atfork(lock_ledger, unlock_ledger, unlock_ledger);

// Some is kept back for what no allocation announces: stacks, code, and the threads' allowances.
std::uint64_t room_under(std::uint64_t budget) {
  const std::uint64_t taken = resident_bytes() + (2 << 20) + budget / 100;
  return budget - std::min(budget, taken);
}

void return_free_pages() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void register_budget(std::uint64_t bytes, bool is_new) {
  static std::multiset<std::uint64_t> budgets;
  const std::lock_guard lock(budgets_mutex);
  lowest_budget = 0;  // so that the set's own allocation can't be refused
  if (is_new) {
    budgets.insert(bytes);
  } else {
    budgets.erase(budgets.find(bytes));
  }
  const std::uint64_t lowest = budgets.empty() ? 0 : *budgets.begin();
  unchecked_allowance = lowest / 256 / std::max<std::uint64_t>(4, sysconf(_SC_NPROCESSORS_ONLN));
  is_near_budget = resident_bytes() > lowest / 8;
  lowest_budget = lowest;
}

// Far from the budget, pages that are never used may as well stay unused.
void* made_resident_if_near(void* block, std::size_t bytes) {
  if (bytes < kPageBytes || !is_near_budget.load(std::memory_order_relaxed)) return block;
  for (std::size_t at = 0; at < bytes; at += kPageBytes) static_cast<volatile char*>(block)[at] = 0;
  return block;
}

}  // namespace

// Allocates nothing, since it runs inside operator new.
std::uint64_t resident_bytes() {
  std::array<char, 128> text{};
  const int descriptor = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return 0;
  const ssize_t length = read(descriptor, text.data(), text.size() - 1);
  close(descriptor);
  char* second = nullptr;
  if (length <= 0 || std::strtoull(text.data(), &second, 10) == 0) return 0;
  return std::strtoull(second, nullptr, 10) * getpagesize();
}

MemoryBudget::MemoryBudget(std::uint64_t bytes) : bytes_(resident_bytes() + available_memory_bytes()) {
  is_set_by_machine_ = bytes == 0 || bytes > bytes_;
  if (!is_set_by_machine_) bytes_ = bytes;
  register_budget(bytes_, true);
}

MemoryBudget::~MemoryBudget() { register_budget(bytes_, false); }

std::uint64_t memory_room() {
  const std::uint64_t budget = lowest_budget;
  if (budget == 0) return available_memory_bytes();
  if (is_near_budget) return_free_pages();
  return room_under(budget);
}

void require_room(std::uint64_t bytes) {
  if (memory_room() < bytes) throw BudgetExceeded();
}

void refuse_only_from(std::size_t bytes) { smallest_refused = bytes; }

void* allocate_within_budget(std::size_t bytes, void* (*allocate)(std::size_t)) {
  thread_local std::uint64_t unchecked = 0;
  const std::uint64_t budget = lowest_budget.load(std::memory_order_relaxed);
  // Some destructors allocate, and a second exception would end the process.
  if (budget == 0 || std::uncaught_exceptions() > 0) return allocate(bytes);
  if ((unchecked += bytes) < unchecked_allowance.load(std::memory_order_relaxed)) {
    return made_resident_if_near(allocate(bytes), bytes);
  }
  unchecked = 0;
  const std::lock_guard lock(ledger_mutex);
  std::uint64_t room = room_under(budget);
  if (room < bytes && bytes < smallest_refused) return made_resident_if_near(allocate(bytes), bytes);
  if (room < bytes) {
    return_free_pages();
    if ((room = room_under(budget)) < bytes) throw BudgetExceeded();
  }
  is_near_budget = room - bytes < budget / 4 * 3;
  return made_resident_if_near(allocate(bytes), bytes);
}

}  // namespace entrain
