#pragma once

#include <memory>

#include "backend/modularity_engine.h"
#include "support/context.h"

namespace entrain::cpu {

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting, const Context& context);

}  // namespace entrain::cpu
