#pragma once

#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

// The two-level map equation (Rosvall and Bergstrom, 2008): the bits that a step of a random walk takes to describe,
// with a code book for each cluster and one for moving between them. Direction is ignored.
double description_length(const Csr& graph, const Partition& clusters);

}  // namespace entrain
