// mcl's read-out. A node follows its strong flows; one that follows itself is an attractor; linked attractors found a
// cluster; and every other node joins the first cluster that it can reach.
#include "flow/attractors.h"

#include <algorithm>
#include <vector>

#include "graph/union_find.h"

namespace entrain {
namespace {

struct StrongFlows {
  std::vector<NodeId> from;
  std::vector<NodeId> to;
  std::vector<bool> is_attractor;
};

StrongFlows strong_flows(const Csr& flow, std::span<const NodeId> order) {
  StrongFlows strong{{}, {}, std::vector<bool>(flow.size())};
  for (NodeId column = 0; column < flow.size(); ++column) {
    double own = 0;
    double max = 0;
    flow.for_each(column, [&](NodeId row, double value) {
      if (row == column) own = value;
      max = std::max(max, value);
    });
    const double least = least_strong_flow(own, max);
    strong.is_attractor[order[column]] = own >= least;
    flow.for_each(column, [&](NodeId row, double value) {
      if (value < least || row == column) return;
      strong.from.push_back(order[column]);
      strong.to.push_back(order[row]);
    });
  }
  return strong;
}

}  // namespace

Partition attractor_clusters(const Csr& flow, std::span<const NodeId> order) {
  const NodeId node_count = flow.size();
  const StrongFlows strong = strong_flows(flow, order);
  UnionFind linked(node_count);
  for (std::size_t arc = 0; arc < strong.from.size(); ++arc) {
    const bool both = strong.is_attractor[strong.from[arc]] && strong.is_attractor[strong.to[arc]];
    if (both) linked.join(strong.from[arc], strong.to[arc]);
  }
  const std::vector<NodeId> roots = std::move(linked).roots();
  const Members systems(roots, node_count);
  const Members arcs_into(strong.to, node_count);

  // Each system of attractors, lowest first, claims what flows into it and is still free.
  std::vector<NodeId> labels(node_count, kNoNode);
  std::vector<NodeId> pending;
  for (NodeId root = 0; root < node_count; ++root) {
    if (!strong.is_attractor[root]) continue;
    pending.assign(systems[root].begin(), systems[root].end());
    while (!pending.empty()) {
      const NodeId node = pending.back();
      pending.pop_back();
      if (labels[node] != kNoNode) continue;
      labels[node] = root;
      for (const NodeId arc : arcs_into[node]) pending.push_back(strong.from[arc]);
    }
  }

  // Flow that only goes round in a circle reaches no attractor. Its nodes stay together.
  UnionFind circles(node_count);
  for (std::size_t arc = 0; arc < strong.from.size(); ++arc) {
    if (labels[strong.from[arc]] == kNoNode) circles.join(strong.from[arc], strong.to[arc]);
  }
  for (NodeId node = 0; node < node_count; ++node) {
    if (labels[node] == kNoNode) labels[node] = circles.root(node);
  }
  return numbered_largest_first(std::move(labels));
}

}  // namespace entrain
