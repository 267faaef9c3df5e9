// All the ranks of the job, as peers. PETSc moves the parcels between them.
#pragma once

#include "front/exit.h"
#include "support/peers.h"

namespace entrain::mpi {

// Thrown on every rank at once, so that they can all end in good order. Only one of them has the message.
struct SharedFailure : Failure {};

class Ranks final : public Peers {
 public:
  // Starts MPI and PETSc, and ends them.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks() override;

  int rank() const override { return rank_; }
  int count() const override { return count_; }

  // Throws SharedShortage if memory was all that any rank lacked, and else SharedFailure.
  void together(const std::function<void()>& work) const override;
  void on_first(const std::function<void()>& work) const;
  Parcels exchange(Parcels parcels) const override;

  // From other ranks, so far.
  std::uint64_t received_bytes() const { return received_bytes_; }

 private:
  void unite_bytes(std::span<std::byte> bytes) const override;

  int rank_ = 0;
  int count_ = 0;
  mutable std::uint64_t received_bytes_ = 0;
};

}  // namespace entrain::mpi
