#pragma once

#include "backend/backend.h"
#include "flow/inflation_run.h"

namespace entrain {

// The pruning that --scheme and the options that override it ask for.
Pruning pruning_for(const Options& options);

InflationRun prepared_mcl(const Csr& graph, const Options& options, Backend& backend, const Context& context);

Clustering mcl(const Csr& graph, const Options& options, Backend& backend, const Context& context);

}  // namespace entrain
