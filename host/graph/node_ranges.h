#pragma once

#include <algorithm>
#include <vector>

#include "graph/csr.h"
#include "support/parallel.h"

namespace entrain {

// A graph's nodes in consecutive ranges of about equal work, for loops over all arcs.
class NodeRanges {
 public:
  explicit NodeRanges(const Csr& graph, std::uint64_t work_each = 16384) {
    for (NodeId node = 1; node <= graph.size(); ++node) {
      const std::uint64_t work = graph.offsets[node] - graph.offsets[bounds_.back()] + (node - bounds_.back());
      if (work >= work_each || node == graph.size()) bounds_.push_back(node);
    }
  }

  std::size_t count() const { return bounds_.size() - 1; }

  // Calls body(begin, end, range, worker) for each range, in parallel.
  template <class Body>
  void for_each(const Context& context, const Body& body) const {
    parallel_pieces(context, count(), 1, [&](std::size_t range, std::size_t /*end*/, int worker) {
      body(bounds_[range], bounds_[range + 1], range, worker);
    });
  }

 private:
  std::vector<NodeId> bounds_{0};
};

}  // namespace entrain
