// A cap on the process's resident memory. Allocations ask before they are made, and are written to at once when it
// matters, so the system's own count of resident pages is the only ledger.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>

namespace entrain {

class BudgetExceeded : public std::bad_alloc {
 public:
  const char* what() const noexcept override { return "over the memory budget"; }
};

// In force while it lives, for every thread. Of several, the lowest counts.
class MemoryBudget {
 public:
  // 0 for what the machine and the control group allow, which also caps any other value.
  explicit MemoryBudget(std::uint64_t bytes);
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget();

  std::uint64_t bytes() const { return bytes_; }
  bool is_set_by_machine() const { return is_set_by_machine_; }

 private:
  std::uint64_t bytes_;
  bool is_set_by_machine_;
};

std::uint64_t resident_bytes();

// What can still be allocated.
std::uint64_t memory_room();

// Throws BudgetExceeded unless that much can.
void require_room(std::uint64_t bytes);

// From now on, smaller allocations are counted but never refused.
void refuse_only_from(std::size_t bytes);

// Returns allocate(bytes), or throws BudgetExceeded.
void* allocate_within_budget(std::size_t bytes, void* (*allocate)(std::size_t));

}  // namespace entrain
