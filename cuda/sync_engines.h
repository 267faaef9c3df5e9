#pragma once

#include <memory>

#include "backend/frequency_engine.h"
#include "backend/network_engine.h"
#include "backend/phase_engine.h"
#include "cuda/device.h"

namespace entrain::gpu {

std::unique_ptr<NetworkEngine> make_network_engine(const Csr& graph, Device& device, const Context& context);

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, std::span<const Phases> phases,
                                               Device& device, const Context& context);
std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, std::span<const Oscillator> oscillators,
                                                       Device& device, const Context& context);

}  // namespace entrain::gpu
