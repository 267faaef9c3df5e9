#include "mpi/machine_share.h"

#include <mpi.h>
#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <vector>

#include "support/machine.h"

namespace entrain::mpi {

MachineShare::MachineShare() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours_);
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
  // A scheduler that limits each process's address space has done the dividing already.
  rlimit limit{};
  const bool has_own_limit = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return available_memory_bytes() / (has_own_limit ? 1 : neighbours_);
}

}  // namespace entrain::mpi
