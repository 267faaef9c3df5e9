#pragma once

#include <cstdint>

#include "backend/phase_engine.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Places each component's nodes in up to `dimensions` dimensions, so that their distances are near the transitive
// distances (Faloutsos and Lin, 1995).
Array<Phases> fastmap(const Csr& graph, std::span<const float> jaccard, const Partition& components,
                      std::size_t dimensions, std::uint64_t seed, const Context& context);

}  // namespace entrain
