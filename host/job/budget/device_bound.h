// How large a flow matrix can get, known before it runs.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"
#include "entrain/options.h"

namespace entrain {

// Enough memory for an engine, on any device, to take the method of `options` through every step.
std::uint64_t engine_memory_bound(const Csr& graph, const Options& options);

}  // namespace entrain
