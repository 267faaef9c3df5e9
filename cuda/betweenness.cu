// The searches of graph/betweenness.cpp, 32 at a time. A warp takes a node and a lane takes a search, and pulls from
// the neighbours in their order, so every sum is the same each time.
#include "cuda/groups.cuh"
#include "cuda/network_kernels.h"

namespace entrain::gpu {
namespace {

constexpr std::uint32_t kDepthsBetweenWaits = 4;

// The value is the node's count of paths, until the way back replaces it with its share.
template <class Real>
struct alignas(2 * sizeof(Real)) Visit {
  Real value;
  std::uint32_t depth;
};

// So that a thread can tell whether its node needs the warp at some depth.
struct alignas(16) Progress {
  std::uint32_t open_lanes;
  std::uint32_t wanted_depth;  // one more than a neighbour's deepest
  std::uint32_t least_depth;
  std::uint32_t most_depth;
};

template <class Real>
struct Searches {
  NetworkView graph;
  Visit<Real>* visits;
  Progress* progress;
  std::uint32_t* deepest;
  Real* credits;

  __device__ Visit<Real>& visit(NodeId node) const { return visits[std::uint64_t{node} * kWarpSize + lane()]; }
};

// Calls work(node) with the whole warp, for each of its threads' nodes that is_due(progress).
template <class Real, class IsDue, class Work>
__device__ void for_due_nodes(const Searches<Real>& searches, const IsDue& is_due, const Work& work) {
  // Neighbouring nodes are due together and hubs lie side by side, so they are dealt round the block's warps.
  constexpr unsigned kWarps = kBlockThreads / kWarpSize;
  const NodeId own = blockIdx.x * kBlockThreads + lane() * kWarps + threadIdx.x / kWarpSize;
  const bool wants = own < searches.graph.size && is_due(searches.progress[own]);
  for (unsigned waiting = __ballot_sync(kAllLanes, wants); waiting != 0; waiting &= waiting - 1) {
    work(__shfl_sync(kAllLanes, own, __ffs(waiting) - 1));
  }
}

// By the whole warp, with the lanes that have just reached the node.
template <class Real>
__device__ void note_reached(const Searches<Real>& searches, NodeId node, unsigned lanes, std::uint32_t depth) {
  const NetworkView& graph = searches.graph;
  for (std::uint64_t arc = graph.offsets[node] + lane(); arc < graph.offsets[node + 1]; arc += kWarpSize) {
    searches.progress[graph.targets[arc]].wanted_depth = depth + 1;
  }
  if (lane() != 0) return;
  Progress& own = searches.progress[node];
  own.open_lanes &= ~lanes;
  own.least_depth = min(own.least_depth, depth);
  own.most_depth = *searches.deepest = depth;
}

// A component's sources lie in `sources` from starts[component] on, and this batch takes those from `first`.
struct Batch {
  const NodeId* components;
  const std::uint32_t* starts;
  const NodeId* sources;
  std::uint32_t first;
};

template <class Real>
__global__ void start_paths_kernel(Searches<Real> searches, Batch batch) {
  if (warp_in_grid() >= searches.graph.size) return;
  const auto node = static_cast<NodeId>(warp_in_grid());
  const std::uint32_t* start = batch.starts + batch.components[node];
  const bool is_used = batch.first + lane() < start[1] - start[0];
  const bool is_source = is_used && batch.sources[start[0] + batch.first + lane()] == node;
  searches.visit(node) = {1, is_source ? 0 : kNoNode};
  const unsigned open = __ballot_sync(kAllLanes, is_used && !is_source);
  const bool has_source = __any_sync(kAllLanes, is_source);
  // Every node looks for a source among its neighbours.
  if (lane() == 0) searches.progress[node] = {open, 1, has_source ? 0 : kNoNode, 0};
}

template <class Real>
__global__ void __launch_bounds__(kBlockThreads, 4) count_paths_kernel(Searches<Real> searches, std::uint32_t depth) {
  const NetworkView& graph = searches.graph;
  const auto is_due = [&](const Progress& own) { return own.open_lanes != 0 && own.wanted_depth >= depth; };
  for_due_nodes(searches, is_due, [&](NodeId node) {
    Real paths = 0;
    const NodeId* targets = graph.targets + graph.offsets[node];
    const std::uint32_t degree = graph.degree(node);
#pragma unroll 4
    for (std::uint32_t at = 0; at < degree; ++at) {
      const Visit<Real> other = searches.visit(targets[at]);
      paths += other.depth == depth - 1 ? min(other.value, kMostPaths<Real>) : 0;
    }
    const bool is_reached = paths > 0 && searches.visit(node).depth == kNoNode;
    if (is_reached) searches.visit(node) = {paths, depth};
    if (const unsigned lanes = __ballot_sync(kAllLanes, is_reached)) note_reached(searches, node, lanes, depth);
  });
}

template <class Real>
__global__ void __launch_bounds__(kBlockThreads, 4) credit_paths_kernel(Searches<Real> searches, std::uint32_t depth) {
  const NetworkView& graph = searches.graph;
  const auto is_due = [&](const Progress& own) { return own.least_depth <= depth && depth <= own.most_depth; };
  for_due_nodes(searches, is_due, [&](NodeId node) {
    const Visit<Real> own = searches.visit(node);
    if (!__any_sync(kAllLanes, own.depth == depth)) return;
    const Real paths = own.depth == depth ? min(own.value, kMostPaths<Real>) : 0;
    Real sum = 0;
    for (std::uint64_t first = graph.offsets[node], end = graph.offsets[node + 1]; first < end; first += kWarpSize) {
      const auto count = static_cast<unsigned>(min(end - first, std::uint64_t{kWarpSize}));
      Real credit = 0;
#pragma unroll 2
      for (unsigned at = 0; at < count; ++at) {
        const Visit<Real> other = searches.visit(graph.targets[first + at]);
        const Real term = other.depth == depth + 1 ? paths * other.value : 0;
        if (!__any_sync(kAllLanes, term > 0)) continue;
        sum += term;
        if (const Real total = warp_reduce(term, Plus()); lane() == at) credit = total;
      }
      if (credit > 0) searches.credits[first + lane()] += (static_cast<Real>(depth) + Real(0.5)) * credit;
    }
    if (own.depth == depth) searches.visit(node).value = ((depth >= 2 ? Real(1) / depth : 0) + sum) / own.value;
  });
}

template <class Real>
__global__ void both_ways_kernel(Searches<Real> searches, Batch batch, const NodeId* sizes, float* values) {
  const std::uint64_t arc = thread_in_grid();
  const NetworkView& graph = searches.graph;
  if (arc >= graph.arcs) return;
  const NodeId component = batch.components[graph.sources[arc]];
  const Real scale = Real(sizes[component]) / Real(batch.starts[component + 1] - batch.starts[component]);
  const Real back = searches.credits[graph.arc(graph.targets[arc], graph.sources[arc])];
  values[arc] = static_cast<float>(1 + scale * (searches.credits[arc] + back));
}

template <class Real>
Buffer<float> betweenness_in(Device& device, const NetworkView& graph, const Partition& components,
                             const PathSources& sources, const Context& context) {
  std::vector<std::uint32_t> starts{0};
  std::vector<NodeId> all_sources;
  for (const std::vector<NodeId>& nodes : sources.of_components) {
    all_sources.insert(all_sources.end(), nodes.begin(), nodes.end());
    starts.push_back(all_sources.size());
  }
  const Buffer<NodeId> labels(device, components.labels);
  const Buffer<std::uint32_t> source_starts(device, starts);
  const Buffer<NodeId> source_nodes(device, all_sources);
  const Buffer<Visit<Real>> visits(device, std::size_t{graph.size} * kWarpSize);
  const Buffer<Progress> progress(device, graph.size);
  Buffer<std::uint32_t> deepest(device, 1);
  Buffer<Real> credits(device, graph.arcs);
  credits.zero();
  const Searches<Real> searches{graph, visits.data(), progress.data(), deepest.data(), credits.data()};
  Batch batch{labels.data(), source_starts.data(), source_nodes.data(), 0};
  for (; batch.first < starts[1]; batch.first += kWarpSize) {
    report_searches(batch.first, starts[1], context);
    deepest.zero();
    launch_a_warp_each(device, start_paths_kernel<Real>, graph.size, searches, batch);
    std::uint32_t reached = 0;
    for (std::uint32_t depth = 0; reached == depth; reached = deepest.download_at(0)) {
      context.throw_if_cancelled();
      for (std::uint32_t more = 0; more < kDepthsBetweenWaits; ++more) {
        launch_a_thread_each(device, count_paths_kernel<Real>, graph.size, searches, ++depth);
      }
    }
    for (std::uint32_t depth = reached + 1; depth-- > 0;) {
      launch_a_thread_each(device, credit_paths_kernel<Real>, graph.size, searches, depth);
    }
  }
  const Buffer<NodeId> sizes(device, group_sizes(components.labels, components.count));
  Buffer<float> values(device, graph.arcs);
  launch_a_thread_each(device, both_ways_kernel<Real>, graph.arcs, searches, batch, sizes.data(), values.data());
  return values;
}

}  // namespace

Buffer<float> find_betweenness(Device& device, const NetworkView& graph, const Partition& components,
                               const PathSources& sources, const Context& context) {
  return sources.are_exact ? betweenness_in<double>(device, graph, components, sources, context)
                           : betweenness_in<float>(device, graph, components, sources, context);
}

}  // namespace entrain::gpu
