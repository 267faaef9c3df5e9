#pragma once

#include <memory>

#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/panel_flow.h"

namespace entrain::cpu {

std::unique_ptr<PanelWorker> make_panel_worker(NodeId size, const Pruning& pruning, const FlowKernels& kernels,
                                               const Context& context);

}  // namespace entrain::cpu
