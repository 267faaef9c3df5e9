#include "support/array.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "support/memory_budget.h"

namespace entrain {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{1} << 21;
constexpr std::size_t kCacheLine = 64;

#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kBigBlockBytes = ~std::size_t{0};  // the sanitizer checks only the heap
#else
constexpr std::size_t kBigBlockBytes = kHugePageBytes;
#endif

std::size_t whole_pages(std::size_t bytes) {
  const auto page = static_cast<std::size_t>(getpagesize());
  return (bytes + page - 1) / page * page;
}

// Not from operator new, which the command also brings under the budget.
void* aligned_block(std::size_t bytes) {
  void* block = nullptr;
  if (posix_memalign(&block, kCacheLine, bytes) != 0) throw std::bad_alloc();
  return block;
}

void* fresh_block(std::size_t bytes) {
  if (bytes < kBigBlockBytes) return aligned_block(bytes);
  // Only aligned ranges get huge pages, so ask for one more and give back the ends.
  const std::size_t kept = whole_pages(bytes);
  void* mapped = mmap(nullptr, kept + kHugePageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(mapped) % kHugePageBytes;
  std::byte* block = static_cast<std::byte*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(block + kept, kHugePageBytes - before);
#ifdef MADV_HUGEPAGE
  madvise(block, bytes, MADV_HUGEPAGE);  // only advice: a refusal costs speed, not correctness
#endif
  return block;
}

}  // namespace

bool is_big_block(std::size_t bytes) { return bytes >= kBigBlockBytes; }

void* allocate_block(std::size_t bytes) { return allocate_within_budget(bytes, fresh_block); }

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes < kBigBlockBytes) {
    std::free(block);
  } else {
    munmap(block, bytes);
  }
}

}  // namespace entrain
