#pragma once

#include <memory>

#include "backend/modularity_engine.h"
#include "cuda/device.h"
#include "support/context.h"

namespace entrain::gpu {

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting, Device& device,
                                                         const Context& context);

}  // namespace entrain::gpu
