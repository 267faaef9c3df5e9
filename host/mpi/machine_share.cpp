#include "mpi/machine_share.h"

#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <vector>

#include "support/machine.h"

namespace entrain::mpi {

MachineShare::MachineShare() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours_);
  MPI_Comm_rank(machine, &place_);
  cpu_set_t own{};
  const bool is_known = sched_getaffinity(0, sizeof own, &own) == 0;
  std::vector<cpu_set_t> all(neighbours_);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, machine);
  MPI_Comm_free(&machine);

  const auto overlaps = [&](cpu_set_t other) {
    CPU_AND(&other, &other, &own);
    return CPU_COUNT(&other) > 0;
  };
  const int sharers = is_known ? static_cast<int>(std::ranges::count_if(all, overlaps)) : neighbours_;
  processors_ = std::max(1, usable_processors() / sharers);
}

std::uint64_t MachineShare::free_bytes() const {
  return std::min(shared_memory_bytes() / neighbours_, available_memory_bytes());
}

}  // namespace entrain::mpi
