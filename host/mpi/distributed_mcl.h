#pragma once

#include "backend/gpus/lane_worker.h"
#include "method/clustering.h"
#include "mpi/ranks.h"
#include "support/checkpoint.h"

namespace entrain::mpi {

// MCL on a graph that is spread over the ranks, each with its GPUs or else its threads. Only the first has a
// checkpoint, and gets the clusters.
Clustering distributed_mcl(const Ranks& ranks, Csr lists, const gpu::Gpus& gpus, const Options& options,
                           const Checkpoint& checkpoint, const Context& context);

}  // namespace entrain::mpi
