#pragma once

#include <memory>
#include <span>

#include "backend/cpu/panel_flow.h"
#include "backend/gpus/lane.h"

namespace entrain::gpu {

using Gpus = std::vector<std::unique_ptr<GpuBackend>>;

// Streams batches of columns through the GPUs, which must outlive it.
std::unique_ptr<cpu::PanelWorker> make_lane_worker(const Gpus& gpus, NodeId size, const Pruning& pruning,
                                                   const Context& context);

}  // namespace entrain::gpu
