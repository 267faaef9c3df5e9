// A vector for large numeric arrays: resize() leaves new elements unwritten, and big blocks ask for huge pages.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace entrain {

// Aligned to a cache line, and within the memory budget. A big block comes straight from the system and goes back.
bool is_big_block(std::size_t bytes);
void* allocate_block(std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class Other>
  explicit BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { free_block(block, count * sizeof(T)); }

  template <class... Arguments>
  void construct(T* place, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (place) T;
    } else {
      ::new (place) T(std::forward<Arguments>(arguments)...);
    }
  }

  bool operator==(const BlockAllocator& /*other*/) const { return true; }
};

template <class T>
using Array = std::vector<T, BlockAllocator<T>>;

// For scratch space: makes room for `count` elements and never shrinks.
template <class T>
T* with_room(Array<T>& array, std::size_t count) {
  if (array.size() < count) array.resize(count + count / 2);
  return array.data();
}

}  // namespace entrain
