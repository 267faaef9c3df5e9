// mcl's read-out. A node follows its strong flows; one that follows itself is an attractor; linked attractors found a
// cluster; and every other node joins the first cluster that it can reach.
#include "flow/attractors.h"

#include <algorithm>
#include <vector>

#include "support/union_find.h"

namespace entrain {
namespace {

// Calls visit(node, target) for each strong flow, a node's to itself included.
template <class Visit>
void for_each_strong_flow(const ColumnStream& flow, std::span<const NodeId> order, const Visit& visit) {
  NodeId column = 0;
  flow.send([&](const Csr& block) {
    for (NodeId at = 0; at < block.size(); ++at, ++column) {
      double own = 0;
      double max = 0;
      block.for_each(at, [&](NodeId row, double value) {
        if (row == column) own = value;
        max = std::max(max, value);
      });
      const double least = least_strong_flow(own, max);
      if (own >= least) visit(order[column], order[column]);
      block.for_each(at, [&](NodeId row, double value) {
        if (value >= least && row != column) visit(order[column], order[row]);
      });
    }
  });
}

struct StrongFlows {
  std::vector<NodeId> from;
  std::vector<NodeId> to;
  std::vector<bool> is_attractor;
  std::vector<NodeId> roots;  // of the linked attractors
};

// Flows between attractors, which in a clique are all of its entries, are listed only if they can matter: when an
// attractor also flows elsewhere, and so may be claimed by another system.
StrongFlows strong_flows(const ColumnStream& flow, std::span<const NodeId> order) {
  StrongFlows strong{{}, {}, std::vector<bool>(flow.size), {}};
  for_each_strong_flow(flow, order, [&](NodeId node, NodeId target) {
    if (node == target) strong.is_attractor[node] = true;
  });
  const auto links = [&](NodeId a, NodeId b) { return strong.is_attractor[a] && strong.is_attractor[b]; };
  const auto list = [&](NodeId node, NodeId target) {
    strong.from.push_back(node);
    strong.to.push_back(target);
  };
  UnionFind linked(flow.size);
  for_each_strong_flow(flow, order, [&](NodeId a, NodeId b) { links(a, b) ? linked.join(a, b) : list(a, b); });
  strong.roots = std::move(linked).roots();
  if (std::ranges::any_of(strong.from, [&](NodeId node) { return strong.is_attractor[node]; })) {
    for_each_strong_flow(flow, order, [&](NodeId a, NodeId b) {
      if (a != b && links(a, b)) list(a, b);
    });
  }
  return strong;
}

// Each system's search again, this time through the nodes that others have claimed.
std::vector<std::pair<NodeId, NodeId>> overlaps_of(const StrongFlows& strong, const Members& systems,
                                                   const Members& arcs_into, std::span<const NodeId> labels) {
  std::vector<std::pair<NodeId, NodeId>> overlaps;
  std::vector<NodeId> last_root(labels.size(), kNoNode);
  std::vector<NodeId> pending;
  for (NodeId root = 0; root < labels.size(); ++root) {
    if (!strong.is_attractor[root]) continue;
    pending.assign(systems[root].begin(), systems[root].end());
    while (!pending.empty()) {
      const NodeId node = pending.back();
      pending.pop_back();
      if (std::exchange(last_root[node], root) == root) continue;
      if (labels[node] != labels[root]) overlaps.emplace_back(node, labels[root]);
      for (const NodeId arc : arcs_into[node]) pending.push_back(strong.from[arc]);
    }
  }
  std::ranges::sort(overlaps);
  overlaps.erase(std::unique(overlaps.begin(), overlaps.end()), overlaps.end());
  return overlaps;
}

}  // namespace

Partition attractor_clusters(const ColumnStream& flow, std::span<const NodeId> order,
                             std::vector<std::pair<NodeId, NodeId>>* overlaps) {
  const NodeId node_count = flow.size;
  const StrongFlows strong = strong_flows(flow, order);
  const Members systems(strong.roots, node_count);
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
  Partition clusters = numbered_largest_first(std::move(labels));
  if (overlaps != nullptr) *overlaps = overlaps_of(strong, systems, arcs_into, clusters.labels);
  return clusters;
}

}  // namespace entrain
