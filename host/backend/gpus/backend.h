#pragma once

#include "backend/gpus/lane_worker.h"

namespace entrain::gpu {

// MCL is shared among the GPUs, and may outgrow them. All else runs on the first.
std::unique_ptr<Backend> make_backend(Gpus gpus);

}  // namespace entrain::gpu
