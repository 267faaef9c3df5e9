#pragma once

#include <memory>

#include "backend/modularity_engine.h"

namespace entrain::reference {

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting);

}  // namespace entrain::reference
