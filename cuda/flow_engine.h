#pragma once

#include <memory>
#include <string_view>

#include "backend/flow_engine.h"
#include "cuda/device.h"
#include "support/context.h"

namespace entrain::gpu {

// `expansion` is a value of --expansion.
std::unique_ptr<FlowEngine> make_flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                             std::string_view expansion, Device& device, const Context& context);

}  // namespace entrain::gpu
