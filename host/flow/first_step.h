// What MCL's first step will cost, known before it runs.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"

namespace entrain {

// Pruning keeps every tie, and a hub's leaves all tie, so each of them can keep a column as long as the hub's. Throws
// ResourceError if a sample of columns shows that the result can't fit in `memory_bytes`.
void require_room_for_first_step(const Csr& flow, const Pruning& pruning, std::uint64_t memory_bytes);

}  // namespace entrain
