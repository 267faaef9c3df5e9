#pragma once

#include <memory>

#include "backend/modularity_engine.h"
#include "support/context.h"
#include "support/peers.h"

namespace entrain::cpu {

// With peers the graph is spread over them, and the engine can only sweep, number and contract.
std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting, const Context& context,
                                                         const Peers& peers = Peers::alone());

}  // namespace entrain::cpu
