#pragma once

#include "backend/backend.h"
#include "graph/clustering.h"

namespace entrain {

// The pruning that --scheme and the options that override it ask for.
Pruning pruning_for(const Options& options);

Clustering mcl(const Csr& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
