// How large MCL's flow matrix can get, known before it runs.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"

namespace entrain {

// For a graph or its transition matrix: every column as long as pruning, the ties among a hub's neighbours and the
// column's component allow.
std::uint64_t most_flow_entries(const Csr& graph, const Pruning& pruning);

// Pruning keeps every tie, and a hub's leaves all tie, so each of them can keep a column as long as the hub's. Throws
// ResourceError if a sample of columns shows that the result can't fit in `memory_bytes`.
void require_room_for_first_step(const Csr& flow, const Pruning& pruning, std::uint64_t memory_bytes);

}  // namespace entrain
