#include "backend/cpu/modularity_level.h"

#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "graph/spread_lists.h"
#include "support/parallel.h"
#include "support/shares.h"
#include "support/sparse_sums.h"

namespace entrain::cpu {
namespace {

constexpr std::size_t kNodesPerPass = 1 << 13;

WeightScale scale_for(const Csr& graph, Weighting weighting, bool& are_equal, const Context& context,
                      const Peers& peers) {
  constexpr std::size_t kGrain = 1 << 18;
  std::vector<std::pair<float, float>> ranges(graph.entries() / kGrain + 1, {HUGE_VALF, 0});
  parallel_pieces(context, graph.entries(), kGrain, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    float low = HUGE_VALF;
    float high = 0;
    const float* weights = graph.weights.data();
#pragma omp simd reduction(min : low) reduction(max : high)
    for (std::size_t arc = begin; arc < end; ++arc) {
      low = weights[arc] < low ? weights[arc] : low;
      high = weights[arc] > high ? weights[arc] : high;
    }
    ranges[begin / kGrain] = {low, high};
  });
  ranges = peers.joined<std::pair<float, float>>(ranges);
  const float lightest = std::ranges::min(ranges).first;
  const float heaviest = std::ranges::max(ranges, {}, &std::pair<float, float>::second).second;
  are_equal = lightest == heaviest && heaviest > 0;
  return WeightScale::of(lightest, heaviest, peers.sum(graph.entries()), weighting);
}

// A worker's finished lists, until their places are known. Large blocks take few page faults, and never move.
class WaitingLists {
 public:
  using Link = std::pair<NodeId, float>;

  explicit WaitingLists(std::uint64_t most) : block_size_(std::min<std::uint64_t>(most, 1 << 18)) {}

  Link* room_for(std::size_t count) {
    if (blocks_.empty() || used_ + count > blocks_.back().size()) {
      blocks_.emplace_back(std::max(count, block_size_));
      used_ = 0;
    }
    return blocks_.back().data() + std::exchange(used_, used_ + count);
  }

 private:
  std::size_t block_size_;
  std::vector<Array<Link>> blocks_;
  std::size_t used_ = 0;
};

// Union-find for many threads at once. A set's root is its lowest node, whatever the order of the joins.
class SharedSets {
 public:
  explicit SharedSets(NodeId count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  NodeId root(NodeId node) {
    for (NodeId above = load(node); above != node; above = load(node)) {
      const NodeId higher = load(above);
      if (higher != above) std::atomic_ref(parents_[node]).store(higher, std::memory_order_relaxed);
      node = higher;
    }
    return node;
  }

  void join(NodeId a, NodeId b) {
    while ((a = root(a)) != (b = root(b))) {
      if (a < b) std::swap(a, b);
      NodeId expected = a;
      if (std::atomic_ref(parents_[a]).compare_exchange_strong(expected, b, std::memory_order_relaxed)) return;
    }
  }

  // While nobody joins. A parent is lower, so it is already final.
  std::span<const NodeId> roots() {
    for (NodeId& parent : parents_) parent = parents_[parent];
    return parents_;
  }

 private:
  NodeId load(NodeId node) { return std::atomic_ref(parents_[node]).load(std::memory_order_relaxed); }

  Array<NodeId> parents_;
};

// All but those in each group's largest set.
Array<NodeId> nodes_outside_largest_sets(std::span<const NodeId> roots, std::span<const NodeId> labels,
                                         std::size_t bound) {
  Array<NodeId> sizes(roots.size(), 0);
  for (const NodeId root : roots) ++sizes[root];
  Array<NodeId> largest(bound, kNoNode);
  for (NodeId node = 0; node < roots.size(); ++node) {
    if (sizes[node] == 0) continue;
    NodeId& root = largest[labels[node]];
    if (root == kNoNode || sizes[node] > sizes[root]) root = node;
  }
  Array<NodeId> outside = std::move(sizes);
  std::size_t count = 0;
  for (NodeId node = 0; node < roots.size(); ++node) {
    outside[count] = node;
    count += static_cast<std::size_t>(roots[node] != largest[labels[node]]);
  }
  outside.resize(count);
  return outside;
}

}  // namespace

ModularityLevel first_level(const Csr& graph, Weighting weighting, const Context& context, const Peers& peers) {
  // Not in braces: GCC 12's build of those freed memory twice when the budget refused an allocation here.
  ModularityLevel level;
  level.offsets = graph.offsets;
  level.targets = graph.targets;
  level.volumes = Array<Units>(graph.size());
  bool are_equal = false;
  const WeightScale whole = scale_for(graph, weighting, are_equal, context, peers);
  if (!are_equal) level.own.weights.resize(graph.entries());
  parallel_for(context, graph.size(), are_equal ? 8 * kNodesPerPass : level.grain(graph.size()), [&](std::size_t node) {
    Units volume = are_equal ? static_cast<Units>(graph.degree(node)) : 0;
    for (std::uint64_t arc = graph.offsets[node]; !are_equal && arc < graph.offsets[node + 1]; ++arc) {
      volume += static_cast<Units>(level.own.weights[arc] = whole(graph.weights[arc]));
    }
    level.volumes[node] = volume;
  });
  peers.unite(level.volumes);
  return level;
}

ModularityLevel with_groups_together(const ModularityLevel& level, std::span<const NodeId> labels, NodeId count,
                                     const Peers& peers) {
  const Array<NodeId> degrees = spread_degrees(level.offsets, peers);
  std::vector<std::uint64_t> arcs(count);
  for (NodeId node = 0; node < level.size(); ++node) arcs[labels[node]] += degrees[node];
  const Shares shares = Shares::balanced(arcs, peers.count());
  std::vector<int> owners(level.size());
  for (NodeId node = 0; node < level.size(); ++node) owners[node] = shares.owner_of(labels[node]);
  ModularityLevel moved;
  moved.own = moved_lists({level.offsets, level.targets, level.own.weights}, owners, peers);
  moved.volumes = level.volumes;
  moved.offsets = moved.own.offsets;
  moved.targets = moved.own.targets;
  return moved;
}

ModularityLevel contracted(const ModularityLevel& level, std::span<const NodeId> labels, NodeId count,
                           const Context& context) {
  const Members members(labels, count);
  ModularityLevel coarse;
  coarse.volumes.resize(count);
  coarse.own.offsets.resize(std::size_t{count} + 1);
  struct List {
    const WaitingLists::Link* first;
  };
  Array<List> lists(count);
  PerWorker<SparseSums<Units>> all_sums(context);
  PerWorker<WaitingLists> waiting(context);
  level.with_weights([&](const auto weight) {
    parallel_pieces(context, count, level.grain(count), [&](std::size_t begin, std::size_t end, int worker) {
      SparseSums<Units>& sums = all_sums.get(worker, count);
      const std::span<const NodeId> nodes = members.from(begin);
      for (std::size_t group = begin, at = 0; group < end; ++group) {
        Units volume = 0;
        for (const NodeId node : members[group]) {
          if (at + 2 < nodes.size()) level.prefetch_neighbours(nodes[at + 2], labels.data());
          level.prefetch_ahead(nodes, at++);
          volume += level.volumes[node];
          sums.add_all(
              level.offsets[node], level.offsets[node + 1],
              [&](std::uint64_t arc) { return labels[level.targets[arc]]; }, weight);
        }
        coarse.volumes[group] = volume;
        const std::size_t length = coarse.own.offsets[group + 1] = sums.count() - (sums[group] > 0 ? 1 : 0);
        WaitingLists::Link* next = waiting.get(worker, level.targets.size()).room_for(length);
        lists[group].first = next;
        sums.drain([&](NodeId other, Units sum) {
          if (other != group) *next++ = {other, static_cast<float>(sum)};
        });
      }
    });
  });
  coarse.own.allocate_from_lengths();
  coarse.offsets = coarse.own.offsets;
  coarse.targets = coarse.own.targets;
  parallel_for(context, count, 8 * coarse.grain(count), [&](std::size_t group) {
    const WaitingLists::Link* next = lists[group].first;
    for (std::uint64_t arc = coarse.offsets[group], end = coarse.offsets[group + 1]; arc < end; ++arc, ++next) {
      coarse.own.targets[arc] = next->first;
      coarse.own.weights[arc] = next->second;
    }
  });
  return coarse;
}

// Two edges a node nearly always connect the bulk of a group. Only the nodes outside that bulk need all of theirs
// (the idea of Afforest: Sutton, Ben-Nun and Barak, 2018).
void label_by_piece(const ModularityLevel& level, std::span<NodeId> labels, std::size_t bound, const Context& context) {
  SharedSets sets(level.size());
  level.with_weights([&](const auto weight) {
    const auto join_inside = [&](NodeId node, std::uint64_t most) {
      for (std::uint64_t arc = level.offsets[node]; most > 0 && arc < level.offsets[node + 1]; ++arc) {
        if (labels[level.targets[arc]] != labels[node] || weight(arc) == 0) continue;
        sets.join(node, level.targets[arc]);
        --most;
      }
    };
    parallel_for(context, level.size(), kNodesPerPass, [&](std::size_t node) { join_inside(node, 2); });
    const Array<NodeId> outside = nodes_outside_largest_sets(sets.roots(), labels, bound);
    parallel_for(context, outside.size(), level.grain(level.size()), [&](std::size_t at) {
      level.prefetch_ahead(outside, at);
      join_inside(outside[at], level.degree(outside[at]));
    });
  });
  std::ranges::copy(sets.roots(), labels.begin());
}

}  // namespace entrain::cpu
