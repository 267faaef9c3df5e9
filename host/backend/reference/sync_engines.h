#pragma once

#include <memory>

#include "backend/frequency_engine.h"
#include "backend/phase_engine.h"
#include "support/context.h"

namespace entrain::reference {

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, Array<Phases> phases);
std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                       const Context& context);

}  // namespace entrain::reference
