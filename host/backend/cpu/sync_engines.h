#pragma once

#include <memory>

#include "backend/cpu/sync_kernels.h"
#include "support/context.h"

namespace entrain::cpu {

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                               const SyncKernels& kernels, const Context& context);
std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                       const SyncKernels& kernels, const Context& context);

}  // namespace entrain::cpu
