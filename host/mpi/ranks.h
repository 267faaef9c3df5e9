// A group of MPI ranks. Every rank of the group must make the same calls in the same order.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include "cli/exit.h"
#include "graph/build.h"

namespace entrain::mpi {

// Thrown on every rank at once, so that they can all end in good order. Only one of them has the message.
struct SharedFailure : Failure {};

// What goes to each rank.
using Parcels = std::vector<std::vector<Edge>>;

class Ranks {
 public:
  explicit Ranks(MPI_Comm group);

  MPI_Comm group() const { return group_; }
  int rank() const { return rank_; }
  int count() const { return count_; }
  bool is_first() const { return rank_ == 0; }

  // Runs work that has no collective calls. If it throws on any rank, all of them throw SharedFailure.
  void together(const std::function<void()>& work) const;
  void on_first(const std::function<void()>& work) const;

  // Element by element, in place.
  template <class Number>
  void reduce(std::span<Number> numbers, MPI_Op operation) const {
    MPI_Allreduce(MPI_IN_PLACE, numbers.data(), static_cast<int>(numbers.size()), type_of<Number>(), operation, group_);
  }

  template <class Number>
  Number reduced(Number number, MPI_Op operation) const {
    reduce(std::span(&number, 1), operation);
    return number;
  }

  template <class Number>
  void broadcast(std::span<Number> numbers, int from) const {
    MPI_Bcast(numbers.data(), static_cast<int>(numbers.size()), type_of<Number>(), from, group_);
  }

  // The ranks' equally long lists end to end on the first rank, and nothing on the others.
  template <class Number>
  std::vector<Number> gathered(std::span<const Number> numbers) const {
    std::vector<Number> all(is_first() ? numbers.size() * count_ : 0);
    const auto length = static_cast<int>(numbers.size());
    MPI_Gather(numbers.data(), length, type_of<Number>(), all.data(), length, type_of<Number>(), 0, group_);
    return all;
  }

  // Returns what came from each rank.
  Parcels exchange(Parcels parcels) const;

  // These two concern only a pair of ranks.
  void send(std::span<const Edge> edges, int to) const;
  EdgeBatch receive(int from) const;

 private:
  template <class Number>
  static MPI_Datatype type_of() {
    if constexpr (std::is_same_v<Number, double>) {
      return MPI_DOUBLE;
    } else {
      static_assert(std::is_same_v<Number, std::uint32_t> || std::is_same_v<Number, std::uint64_t>);
      return sizeof(Number) == sizeof(std::uint32_t) ? MPI_UINT32_T : MPI_UINT64_T;
    }
  }

  MPI_Comm group_;
  int rank_ = 0;
  int count_ = 0;
};

}  // namespace entrain::mpi
