#pragma once

#include <vector>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// The order in which release 0.1.0 numbered a large graph's oscillators. Its checkpoints hold their state in that
// order, but not the order itself, so this must never change.
std::vector<NodeId> format1_order(const Csr& graph, const Context& context);

}  // namespace entrain
