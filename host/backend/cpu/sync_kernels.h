// The vector code of the oscillator methods. Each kernel moves a range of nodes, reading only the old state.
#pragma once

#include <string_view>
#include <vector>

#include "backend/frequency_engine.h"
#include "backend/phase_engine.h"

namespace entrain::cpu {

struct PhaseTask {
  const PhaseSystem& system;
  PhaseRule rule;
  const Phases* before;
  Phases* after;
};

struct PhaseScratch {
  Array<float> distances;
  Array<float> ranges;
};

struct FrequencyTask {
  const Csr& graph;
  const float* coupling;
  float confidence;
  const Oscillator* before;
  Oscillator* after;
  Draws* rates;  // null if they are not wanted
};

struct SyncKernels {
  std::string_view vector_unit;
  // Returns the sum of the nodes' terms of r_g.
  double (*move_phases)(const PhaseTask& task, NodeId begin, NodeId end, PhaseScratch& scratch);
  void (*move_oscillators)(const FrequencyTask& task, NodeId begin, NodeId end);
};

// Fastest first.
std::vector<SyncKernels> supported_sync_kernels();

}  // namespace entrain::cpu
