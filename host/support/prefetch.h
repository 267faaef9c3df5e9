#pragma once

namespace entrain {

// GCC takes a function that only prefetches for one without effect, and drops the calls. The empty assembly stops that.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace entrain
