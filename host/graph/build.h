#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// Edges in the pieces that they were read in, so that nothing is copied to make room.
using EdgeBatch = std::vector<Edge>;
using EdgeBatches = std::vector<EdgeBatch>;

inline void append_edge(EdgeBatches& batches, const Edge& edge) {
  constexpr std::size_t kBatchEdges = 1 << 16;
  if (batches.empty() || batches.back().size() >= kBatchEdges) batches.emplace_back();
  batches.back().push_back(edge);
}

enum class Direction { undirected, directed };
enum class Repeats { max, min, sum, mean };

Repeats repeats_named(std::string_view name);

struct BuiltAdjacency {
  Csr adjacency;
  std::uint64_t loops = 0;
  std::uint64_t repeats = 0;
};

// Drops loops and merges repeated edges, in the order of the batches. If only some `lists` are filled, the two counts
// mean nothing.
BuiltAdjacency build_adjacency(NodeId node_count, EdgeBatches batches, Direction direction, const Context& context,
                               Repeats rule = Repeats::max, NodeRange lists = {});

}  // namespace entrain
