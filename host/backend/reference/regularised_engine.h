#pragma once

#include <memory>

#include "backend/reference/flow_engine.h"
#include "backend/regularised_engine.h"

namespace entrain::reference {

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, const Context& context);

}  // namespace entrain::reference
