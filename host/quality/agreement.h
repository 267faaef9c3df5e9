#pragma once

#include "entrain/scores.h"
#include "graph/partition.h"

namespace entrain {

// Both partitions are of the same nodes.
Agreement agreement_between(const Partition& first, const Partition& second);

}  // namespace entrain
