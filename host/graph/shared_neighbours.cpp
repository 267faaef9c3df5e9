#include "graph/shared_neighbours.h"

#include <algorithm>
#include <utility>

#include "support/parallel.h"
#include "support/prefetch.h"

namespace entrain {

// The end with more neighbours marks them, runs through the other end's list, and writes both arcs.
Array<std::uint32_t> shared_neighbours(const Csr& graph, const Context& context) {
  Array<std::uint32_t> counts(graph.entries());
  PerWorker<std::vector<std::uint8_t>> all_marks(context);
  parallel_pieces(context, graph.size(), 256, [&](std::size_t begin, std::size_t end, int worker) {
    std::uint8_t* marks = all_marks.get(worker, graph.size()).data();
    for (auto node = static_cast<NodeId>(begin); node < end; ++node) {
      for (const NodeId neighbour : graph.targets_of(node)) marks[neighbour] = 1;
      for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) {
        constexpr std::uint64_t kAhead = 8;
        if (arc + 2 * kAhead < graph.entries()) {
          prefetch(&graph.offsets[graph.targets[arc + 2 * kAhead]]);
          prefetch(graph.targets_of(graph.targets[arc + kAhead]).data());
        }
        const NodeId other = graph.targets[arc];
        if (std::pair(graph.degree(other), other) > std::pair(graph.degree(node), node)) continue;
        std::uint32_t shared = 0;
        std::uint64_t reverse_arc = graph.offsets[other];
        for (const NodeId third : graph.targets_of(other)) {
          shared += marks[third];
          reverse_arc += static_cast<std::uint64_t>(third < node);
        }
        counts[arc] = counts[reverse_arc] = shared;
      }
      for (const NodeId neighbour : graph.targets_of(node)) marks[neighbour] = 0;
    }
  });
  return counts;
}

}  // namespace entrain
