// How good a clustering is. Labels are any numbers, one for each node; docs/scores.md has the definitions.
#pragma once

#include <cstdint>
#include <span>

#include "entrain/graph.h"

namespace entrain {

struct CutScores {
  double modularity = 0;
  double mean_ncut = 0;
  double mean_conductance = 0;
  double coverage = 0;
};

struct Agreement {
  double nmi = 0;      // over the arithmetic mean of the two entropies
  double ami = 0;      // the same
  double ami_max = 0;  // over the larger entropy
  double avi = 0;
  double ari = 0;
};

CutScores score(const Graph& graph, std::span<const std::uint32_t> labels);

Agreement compare(std::span<const std::uint32_t> labels, std::span<const std::uint32_t> truth);

}  // namespace entrain
