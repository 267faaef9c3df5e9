#pragma once

#include <vector>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// The nodes in an order that puts tightly knit ones side by side, at every scale. It is the same for any thread count.
std::vector<NodeId> locality_order(const Csr& graph, const Context& context);

}  // namespace entrain
