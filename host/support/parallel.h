// The one way that host code uses threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <memory>
#include <vector>

#include "support/context.h"
#include "support/workers.h"

namespace entrain {

// Calls body(begin, end, worker) on pieces of [0, count), each `grain` long but the last, with worker < threads.
// The pieces don't depend on the thread count, so what is computed piece by piece doesn't either.
// An exception stops the loop and is thrown again on the caller's thread.
template <class Body>
void parallel_pieces(const Context& context, std::size_t count, std::size_t grain, const Body& body) {
  const std::size_t pieces = (count + grain - 1) / grain;
  std::atomic<std::size_t> next_piece{0};
  std::atomic<int> next_worker{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const auto work = [&] {
    const int worker = next_worker++;
    try {
      for (std::size_t piece = next_piece++; piece < pieces && !failed; piece = next_piece++) {
        context.throw_if_cancelled();
        body(piece * grain, std::min(count, (piece + 1) * grain), worker);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  if (pieces > 1 && context.threads() > 1) {
    run_with_helpers(static_cast<int>(std::min<std::size_t>(pieces, context.threads())) - 1, std::cref(work));
  } else {
    work();
  }
  if (failure) std::rethrow_exception(failure);
}

// Calls body(index) for each index in [0, count).
template <class Body>
void parallel_for(const Context& context, std::size_t count, std::size_t grain, const Body& body) {
  parallel_pieces(context, count, grain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    for (std::size_t index = begin; index < end; ++index) body(index);
  });
}

// Scratch space for each worker, made by the worker that first needs it.
template <class T>
class PerWorker {
 public:
  explicit PerWorker(const Context& context) : slots_(context.threads()) {}

  template <class... Arguments>
  T& get(int worker, const Arguments&... arguments) {
    if (!slots_[worker]) slots_[worker] = std::make_unique<T>(arguments...);
    return *slots_[worker];
  }

  // Between loops, on those that were made.
  template <class Visit>
  void for_each(const Visit& visit) {
    for (const std::unique_ptr<T>& slot : slots_) {
      if (slot) visit(*slot);
    }
  }

 private:
  std::vector<std::unique_ptr<T>> slots_;
};

}  // namespace entrain
