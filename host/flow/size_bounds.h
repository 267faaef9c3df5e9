// How large a flow matrix can get, known before it runs.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"
#include "entrain/options.h"

namespace entrain {

// Enough memory for an engine, on any device, to take the method of `options` through every step.
std::uint64_t engine_memory_bound(const Csr& graph, const Options& options);

// Pruning keeps every tie, and a hub's leaves all tie, so each of them can keep a column as long as the hub's. Throws
// ResourceError if a sample of columns shows that the result can't fit in `memory_bytes`.
void require_room_for_first_step(const Csr& flow, const Pruning& pruning, std::uint64_t memory_bytes);

}  // namespace entrain
