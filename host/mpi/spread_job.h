#pragma once

#include "job/run/job.h"
#include "mpi/ranks.h"

namespace entrain::mpi {

// Checks the job, reads the graph, clusters it and writes the outputs. The first rank does all the talking.
void run_spread_job(const Ranks& ranks, const Job& job);

}  // namespace entrain::mpi
