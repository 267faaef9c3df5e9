#pragma once

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// For each arc, how many neighbours its two ends have in common. The cost is the sum over the edges of the smaller
// degree, so a hub is not squared.
Array<std::uint32_t> shared_neighbours(const Csr& graph, const Context& context);

}  // namespace entrain
