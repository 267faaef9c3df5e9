#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "support/array.h"

namespace entrain {

// Hands out memory that is all freed together. Unlike malloc's, its large chunks sit on huge pages.
class Arena {
 public:
  // For types of at most 8 bytes that need no construction.
  template <class T>
  T* allocate(std::size_t count) {
    const std::size_t bytes = (count * sizeof(T) + 7) / 8 * 8;
    if (chunks_.empty() || used_ + bytes > chunks_.back().size()) {
      chunks_.emplace_back(std::max(bytes, next_chunk_bytes()));
      used_ = 0;
    }
    used_ += bytes;
    return reinterpret_cast<T*>(chunks_.back().data() + used_ - bytes);
  }

  // Frees all, but keeps a chunk for what comes next.
  void clear() {
    if (!chunks_.empty()) chunks_.erase(chunks_.begin(), chunks_.end() - 1);
    used_ = 0;
  }

 private:
  // A partly used huge page wastes more than a small job can spare, so those come only after some megabytes.
  std::size_t next_chunk_bytes() const {
    constexpr std::size_t kSmallChunks = 24;
    if (chunks_.size() >= kSmallChunks) return 4 << 20;
    return chunks_.size() < 4 ? 1 << 17 : 1 << 20;
  }

  std::vector<Array<std::byte>> chunks_;
  std::size_t used_ = 0;
};

}  // namespace entrain
