#pragma once

#include <memory>

#include "backend/cpu/flow_kernels.h"
#include "backend/flow_engine.h"
#include "support/context.h"

namespace entrain::cpu {

std::unique_ptr<FlowEngine> make_flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                             const FlowKernels& kernels, const Context& context);

}  // namespace entrain::cpu
