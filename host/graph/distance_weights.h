// From distances to weights: 1 at a distance of 0, and less from there on. docs/formats.md has the measurements.
#pragma once

#include <cstdint>

#include "entrain/options.h"
#include "graph/build.h"

namespace entrain {

inline bool reads_distances(const Options& options) { return options.transform == "distance" || options.max_distance; }

// A cosine distance may round to a little below 0.
inline constexpr double kLeastDistance = -1e-6;

// The cut is the user's word on what is near, so the weight falls evenly, to a thousandth there.
inline double weight_within_cut(double distance, double cut) { return distance <= 0 ? 1 : 1 - 0.999 * distance / cut; }

// Replaces the edges' distances by weights, and drops those past the options' limits. Without a cut, the weight halves
// at the usual distance from a node to its third neighbour. Returns how many edges it dropped.
std::uint64_t weigh_distances(EdgeBatches& batches, NodeId node_count, const Options& options);

}  // namespace entrain
