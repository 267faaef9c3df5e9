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

std::unique_ptr<Lane> make_lane(int index, std::uint64_t budget_bytes, NodeId size, const Pruning& pruning,
                                std::string_view expansion, const Context& context);

}  // namespace entrain::gpu
