// The read-out of the oscillator methods: from a gap on each edge to clusters.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "backend/modularity_rules.h"
#include "graph/node_ranges.h"
#include "graph/partition.h"

namespace entrain {

// Joins the edges from the narrowest gap up (single linkage). The groups that form are nested, and one is kept whole
// if that beats the best that its parts can do.
class Linkage {
 public:
  // `volumes` are the nodes' weighted degrees. The graph has no loops; for a contracted one they count in the volumes.
  Linkage(const Csr& graph, std::span<const double> volumes, const ModularityGoal& goal, const Context& context);

  // gap(u, v) is 0 or more. `fetch(v)` comes a little earlier, for prefetching. Each label is a node of its cluster.
  template <class Gap, class Fetch>
  std::vector<NodeId> clusters(const Gap& gap, const Fetch& fetch) {
    parallel_pieces(context_, edges_.size(), 1 << 14, [&](std::size_t begin, std::size_t end, int /*worker*/) {
      constexpr std::size_t kAhead = 16;
      for (std::size_t at = begin; at < end; ++at) {
        if (at + kAhead < end) fetch(edges_[at + kAhead].target);
        grades_[at] =
            std::bit_cast<std::uint32_t>(float{gap(edges_[at].source, edges_[at].target)}) >> 21 & (kGrades - 1);
      }
    });
    return clusters_by_grade();
  }

 private:
  // A float's exponent and two more bits: four grades to each doubling of the gap.
  static constexpr std::uint32_t kGrades = 1024;

  std::vector<NodeId> clusters_by_grade();
  void sort_by_grade();

  std::span<const double> volumes_;
  ModularityGoal goal_;
  const Context& context_;
  Array<Edge> edges_;
  Array<std::uint16_t> grades_;
  Array<Edge> sorted_;
};

}  // namespace entrain
