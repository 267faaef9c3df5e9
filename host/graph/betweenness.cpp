// Brandes's algorithm (2001) with the linear scaling of Geisberger, Sanders and Schultes (2008): a path of length
// L >= 2 credits its p-th edge with (p - 1/2) / L, and every edge gets 1 for the pair of its own ends. A path's two
// directions add up to 1, so with every node as a source this is exact; with a sample, edges near a source are not
// overrated.
//
// A cache line's worth of searches run together, one a lane, and each lane has a source in every component.
#include "graph/betweenness.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "graph/frontier.h"
#include "support/hash.h"
#include "support/parallel.h"
#include "support/prefetch.h"

namespace entrain {
namespace {

template <class Real>
class Searches {
 public:
  static constexpr NodeId kLanes = 64 / sizeof(Real);

  Searches(const Csr& graph, const Context& context)
      : graph_(graph), context_(context), frontier_(graph), credits_(graph.entries(), 0) {}

  void start() {
    paths_.assign(graph_.size(), {});
    open_.assign(graph_.size(), (1U << kLanes) - 1);
    nodes_.clear();
    lanes_.clear();
  }

  void add_source(NodeId node, NodeId lane) {
    paths_[node][lane] = 1;
    open_[node] &= ~(1U << lane);
    nodes_.push_back(node);
    lanes_.push_back(1U << lane);
  }

  // The lanes from `used` on have no source.
  void run(NodeId used) {
    for (LaneSet& open : open_) open &= (1U << used) - 1;
    std::vector<std::size_t> starts{0};
    while (starts.back() < nodes_.size()) {
      starts.push_back(nodes_.size());
      reach_further(starts[starts.size() - 2]);
    }
    shares_.assign(graph_.size(), {});
    for (std::size_t depth = starts.size() - 1; depth-- > 0;) credit_back(starts[depth], starts[depth + 1], depth);
  }

  // Each arc's credit from the paths that take it in its own direction.
  Array<Real> credits() && { return std::move(credits_); }

 private:
  using LaneSet = std::uint16_t;
  struct alignas(64) Row : std::array<Real, kLanes> {};

  static constexpr Real kMostPaths = entrain::kMostPaths<Real>;
  static constexpr std::size_t kGrain = 512;
  static constexpr std::uint64_t kAhead = 16;

  template <class Visit>
  void for_each_row(NodeId node, const Array<Row>& rows, const Visit& visit) const {
    const std::uint64_t last = graph_.entries() - 1;
    for (std::uint64_t arc = graph_.offsets[node], end = graph_.offsets[node + 1]; arc < end; ++arc) {
      prefetch(&rows[graph_.targets[std::min(arc + kAhead, last)]]);
      visit(arc, rows[graph_.targets[arc]]);
    }
  }

  // In a lane that has not reached a node, its neighbours have no paths or are one hop nearer. So rows are summed
  // whole.
  void reach_further(std::size_t first) {
    const auto& candidates =
        frontier_.candidates(std::span(nodes_).subspan(first), [&](NodeId node) { return open_[node] != 0; });
    Row* sums = with_room(pending_, candidates.size());
    found_.resize(candidates.size());
    parallel_for(context_, candidates.size(), kGrain, [&](std::size_t at) {
      Row sum{};
      for_each_row(candidates[at], paths_, [&](std::uint64_t /*arc*/, const Row& row) {
#pragma omp simd
        for (NodeId lane = 0; lane < kLanes; ++lane) sum[lane] += row[lane] < kMostPaths ? row[lane] : kMostPaths;
      });
      LaneSet found = 0;
      for (NodeId lane = 0; lane < kLanes; ++lane) found |= static_cast<LaneSet>(sum[lane] > 0) << lane;
      sums[at] = sum;
      found_[at] = found & open_[candidates[at]];
    });
    parallel_for(context_, candidates.size(), 8 * kGrain,
                 [&](std::size_t at) { copy_lanes(sums[at], found_[at], paths_[candidates[at]]); });
    for (std::size_t at = 0; at < candidates.size(); ++at) {
      if (found_[at] == 0) continue;
      open_[candidates[at]] &= ~found_[at];
      nodes_.push_back(candidates[at]);
      lanes_.push_back(found_[at]);
    }
  }

  // A node's share is the sum of 1 / L over the paths that end at it or go on from it, for each path that reaches it.
  // Only deeper nodes have one yet.
  void credit_back(std::size_t first, std::size_t end, std::size_t depth) {
    Row* shares = with_room(pending_, end - first);
    const Real own = depth >= 2 ? Real(1) / depth : 0;
    const Real position = Real(depth) + Real(0.5);
    parallel_for(context_, end - first, kGrain, [&](std::size_t at) {
      const NodeId node = nodes_[first + at];
      Row paths{};
      copy_lanes(paths_[node], lanes_[first + at], paths);
      for (Real& count : paths) count = std::min(count, kMostPaths);
      Row sum{};
      for_each_row(node, shares_, [&](std::uint64_t arc, const Row& row) {
        Row terms;
#pragma omp simd
        for (NodeId lane = 0; lane < kLanes; ++lane) sum[lane] += terms[lane] = paths[lane] * row[lane];
        credits_[arc] += position * total_of(terms);
      });
      for (NodeId lane = 0; lane < kLanes; ++lane) {
        shares[at][lane] = (own + sum[lane]) / std::max<Real>(1, paths_[node][lane]);
      }
    });
    // A source needs no share.
    if (depth == 0) return;
    parallel_for(context_, end - first, 8 * kGrain,
                 [&](std::size_t at) { copy_lanes(shares[at], lanes_[first + at], shares_[nodes_[first + at]]); });
  }

  static void copy_lanes(const Row& from, unsigned lanes, Row& to) {
    for (; lanes != 0; lanes &= lanes - 1) to[std::countr_zero(lanes)] = from[std::countr_zero(lanes)];
  }

  static Real total_of(const Row& row) {
    constexpr NodeId kQuarter = kLanes / 4;
    std::array<Real, kQuarter> sums;
#pragma omp simd
    for (NodeId at = 0; at < kQuarter; ++at) {
      sums[at] = (row[at] + row[at + kQuarter]) + (row[at + 2 * kQuarter] + row[at + 3 * kQuarter]);
    }
    return std::accumulate(sums.begin() + 1, sums.end(), sums[0]);
  }

  const Csr& graph_;
  const Context& context_;
  Frontier frontier_;
  Array<Real> credits_;
  Array<Row> paths_;
  Array<Row> shares_;
  Array<Row> pending_;
  std::vector<LaneSet> open_;
  std::vector<LaneSet> found_;
  // Depth by depth, the nodes that were reached and in which lanes.
  std::vector<NodeId> nodes_;
  std::vector<LaneSet> lanes_;
};

// Each component's sources, in a seeded order.
std::vector<std::vector<NodeId>> chosen_sources(const Partition& components, NodeId most, std::uint64_t seed) {
  const Members members(components);
  std::vector<std::vector<NodeId>> sources(components.count);
  for (NodeId component = 0; component < components.count; ++component) {
    std::vector<NodeId>& nodes = sources[component];
    nodes.assign(members[component].begin(), members[component].end());
    if (nodes.size() <= most) continue;
    for (NodeId at = 0; at < most; ++at) {
      std::swap(nodes[at], nodes[at + mix_bits(mix_bits(seed + component) + at) % (nodes.size() - at)]);
    }
    nodes.resize(most);
    std::ranges::sort(nodes);  // near sources reach a node at the same depth, and so share the work
  }
  return sources;
}

template <class Real>
Array<Real> credits_from(const Csr& graph, const std::vector<std::vector<NodeId>>& sources, const Context& context) {
  Searches<Real> searches(graph, context);
  const std::size_t most = sources.front().size();
  for (std::size_t first = 0; first < most; first += searches.kLanes) {
    report_searches(first, most, context);
    searches.start();
    for (const std::vector<NodeId>& nodes : sources) {
      if (nodes.size() <= first) break;
      for (NodeId lane = 0; lane < searches.kLanes && first + lane < nodes.size(); ++lane) {
        searches.add_source(nodes[first + lane], lane);
      }
    }
    searches.run(std::min<std::size_t>(searches.kLanes, most - first));
  }
  return std::move(searches).credits();
}

template <class Real>
Array<float> betweenness_in(const Csr& graph, const Partition& components,
                            const std::vector<std::vector<NodeId>>& sources, const Context& context) {
  const Array<Real> credits = credits_from<Real>(graph, sources, context);
  const std::vector<NodeId> sizes = group_sizes(components.labels, components.count);
  Array<float> values(graph.entries());
  parallel_for(context, graph.size(), 1024, [&](std::size_t node) {
    const NodeId component = components.labels[node];
    const Real scale = Real(sizes[component]) / Real(sources[component].size());
    for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) {
      values[arc] = static_cast<float>(1 + scale * (credits[arc] + credits[graph.arc(graph.targets[arc], node)]));
    }
  });
  return values;
}

}  // namespace

PathSources PathSources::all(const Partition& components) { return {chosen_sources(components, kMaxNodes, 0), true}; }

PathSources PathSources::drawn(const Partition& components, NodeId most, std::uint64_t seed) {
  return {chosen_sources(components, most, seed), false};
}

Array<float> betweenness(const Csr& graph, const Partition& components, const PathSources& sources,
                         const Context& context) {
  return sources.are_exact ? betweenness_in<double>(graph, components, sources.of_components, context)
                           : betweenness_in<float>(graph, components, sources.of_components, context);
}

void report_searches(std::size_t done, std::size_t all, const Context& context) {
  context.progress("betweenness", 0, fmt::format("{} of {} sources", done, all));
}

}  // namespace entrain
