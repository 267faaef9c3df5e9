#pragma once

#include <memory>
#include <string_view>

#include "backend/regularised_engine.h"
#include "cuda/device.h"
#include "support/context.h"

namespace entrain::gpu {

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, std::string_view expansion,
                                                           Device& device, const Context& context);

}  // namespace entrain::gpu
