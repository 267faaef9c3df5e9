// A rank's share of the machine that it runs on, with others.
#pragma once

#include <cstdint>

namespace entrain::mpi {

class MachineShare {
 public:
  // All ranks must make theirs together.
  MachineShare();

  // The processors that this rank may use, divided among the ranks that may use them too.
  int processors() const { return processors_; }

  // The ranks on this machine, itself included, and its place among them.
  int neighbours() const { return neighbours_; }
  int place() const { return place_; }

  // What it can still allocate if its neighbours do the same.
  std::uint64_t free_bytes() const;

 private:
  int neighbours_ = 1;
  int place_ = 0;
  int processors_ = 1;
};

}  // namespace entrain::mpi
