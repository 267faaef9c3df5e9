// What `entrain devices --check` computes on. Both are the same on every machine.
#pragma once

#include "graph/csr.h"

namespace entrain {

// Clear groups of 50 nodes, and a hub.
Graph planted_trial_graph(NodeId nodes);

// A flow matrix with columns for each of a GPU's queues, and more rows than any GPU's shared memory holds.
Csr matrix_of_every_kind();

}  // namespace entrain
