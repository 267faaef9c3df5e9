// The queued work of every stream. It runs as late as CUDA allows: waiting for one stream runs only its own work and
// what that waits for. So a host or a stream that reads a result without waiting for it sees the old value.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>

namespace emulator {

struct Stream {
  enum class Kind { legacy, blocking, non_blocking };  // the first two wait for each other

  int device;
  Kind kind;
};

// A place in a stream.
struct Mark {
  std::shared_ptr<const Stream> stream;
  std::uint64_t number = ~std::uint64_t{0};
};

struct Work {
  Mark place;
  std::function<void()> run;
  Mark awaited;  // as well as the work before it
};

class Queues {
 public:
  Mark add(std::shared_ptr<const Stream> stream, std::function<void()> run, Mark awaited = {});
  std::size_t size() const { return work_.size(); }

  // These remove the work that must be done first, and return it in order.
  std::list<Work> take_through(const Mark& mark);
  std::list<Work> take_all_of(int device);

 private:
  using Needs = std::map<const Stream*, std::uint64_t>;

  std::list<Work> take(Needs needs);

  std::list<Work> work_;
  std::uint64_t next_number_ = 0;
};

}  // namespace emulator
