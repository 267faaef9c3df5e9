#pragma once

#include <memory>

#include "backend/regularised_engine.h"
#include "support/context.h"

namespace entrain::cpu {

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, const Context& context);

}  // namespace entrain::cpu
