// The command brings every allocation under --memory. The library can't: operator new belongs to the program.
#include <algorithm>
#include <cstdlib>

#include "support/memory_budget.h"

#ifndef __SANITIZE_ADDRESS__
void* operator new(std::size_t bytes) {
  return entrain::allocate_within_budget(bytes, [](std::size_t wanted) {
    void* block = std::malloc(wanted + static_cast<std::size_t>(wanted == 0));
    if (block == nullptr) throw std::bad_alloc();
    return block;
  });
}

void* operator new(std::size_t bytes, std::align_val_t alignment) {
  thread_local std::size_t boundary = 0;
  boundary = std::max(static_cast<std::size_t>(alignment), sizeof(void*));
  return entrain::allocate_within_budget(bytes, [](std::size_t wanted) {
    void* block = nullptr;
    if (posix_memalign(&block, boundary, wanted) != 0) throw std::bad_alloc();
    return block;
  });
}

void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept { std::free(block); }
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { std::free(block); }
#endif
