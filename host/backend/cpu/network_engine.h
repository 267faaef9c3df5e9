#pragma once

#include "backend/network_engine.h"
#include "support/context.h"

namespace entrain::cpu {

std::unique_ptr<NetworkEngine> make_network_engine(const Csr& graph, const Context& context);

std::unique_ptr<Embedding> make_embedding(const Csr& graph, std::span<const float> jaccard, const Partition& components,
                                          const Context& context);

}  // namespace entrain::cpu
