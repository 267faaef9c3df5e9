#pragma once

#include <cstdint>

#include "backend/network_engine.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

// Whether each dimension searches for both of its pivots, as published, or starts from the last one's.
enum class Pivots { fresh, chained };

// Places each component's nodes in up to `dimensions` dimensions, so that their distances are near the transitive
// distances (Faloutsos and Lin, 1995).
Array<Phases> fastmap(NetworkEngine& network, std::span<const float> jaccard, const Partition& components,
                      std::size_t dimensions, Pivots pivots, std::uint64_t seed, const Context& context);

}  // namespace entrain
