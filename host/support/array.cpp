#include "support/array.h"

#include <sys/mman.h>

namespace entrain {
namespace {

constexpr std::align_val_t kCacheLine{64};

#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kBigBlockBytes = ~std::size_t{0};  // the sanitizer checks only what operator new gave
#else
constexpr std::size_t kBigBlockBytes = std::size_t{1} << 21;
#endif

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (bytes < kBigBlockBytes) return ::operator new(bytes, kCacheLine);
  void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(block, bytes, MADV_HUGEPAGE);  // only advice: a refusal costs speed, not correctness
#endif
  return block;
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes < kBigBlockBytes) {
    ::operator delete(block, kCacheLine);
  } else {
    munmap(block, bytes);
  }
}

}  // namespace entrain
