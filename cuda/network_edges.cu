// Passes over a graph's edges. A thread takes an arc, so a hub spreads over the whole device.
#include "cuda/arc_sums.cuh"
#include "cuda/network_kernels.h"
#include "cuda/primitives.h"

namespace entrain::gpu {
namespace {

__global__ void sources_kernel(NetworkView graph, NodeId* sources) {
  if (warp_in_grid() >= graph.size) return;
  const auto node = static_cast<NodeId>(warp_in_grid());
  for (std::uint64_t arc = graph.offsets[node] + lane(); arc < graph.offsets[node + 1]; arc += kWarpSize) {
    sources[arc] = node;
  }
}

// Every `stride`-th neighbour of `fewer` is looked for among those of `more`.
__device__ std::uint32_t count_in_both(const NetworkView& graph, NodeId fewer, NodeId more, unsigned first,
                                       unsigned stride) {
  std::uint32_t count = 0;
  for (std::uint64_t arc = graph.offsets[fewer] + first; arc < graph.offsets[fewer + 1]; arc += stride) {
    const std::uint64_t found = graph.arc(more, graph.targets[arc]);
    count += found < graph.offsets[more + 1] && graph.targets[found] == graph.targets[arc];
  }
  return count;
}

// The arc from the end with fewer neighbours counts for both. If those are many, its warp helps.
__global__ void shared_neighbours_kernel(NetworkView graph, std::uint32_t* counts) {
  const std::uint64_t arc = min(thread_in_grid(), std::uint64_t{graph.arcs} - 1);
  const NodeId node = graph.sources[arc];
  const NodeId other = graph.targets[arc];
  const std::uint32_t degree = graph.degree(node);
  const bool is_owner =
      thread_in_grid() == arc && (degree < graph.degree(other) || (degree == graph.degree(other) && node < other));
  const bool is_long = degree >= kWarpSize;
  std::uint32_t count = is_owner && !is_long ? count_in_both(graph, node, other, 0, 1) : 0;
  for (unsigned waiting = __ballot_sync(kAllLanes, is_owner && is_long); waiting != 0; waiting &= waiting - 1) {
    const int owner = __ffs(waiting) - 1;
    const std::uint32_t share = count_in_both(graph, __shfl_sync(kAllLanes, node, owner),
                                              __shfl_sync(kAllLanes, other, owner), lane(), kWarpSize);
    if (const std::uint32_t total = warp_reduce(share, Plus()); static_cast<int>(lane()) == owner) count = total;
  }
  if (is_owner) counts[arc] = counts[graph.arc(other, node)] = count;
}

// The bits of a non-negative float sort like its value.
__device__ void raise_to(float* largest, float value) {
  if (value > *largest) atomicMax(reinterpret_cast<std::uint32_t*>(largest), __float_as_uint(value));
}

__global__ void farthest_kernel(NetworkView graph, const Phases* phases, float* squares) {
  if (thread_in_grid() >= graph.arcs) return;
  const NodeId node = graph.sources[thread_in_grid()];
  const NodeId other = graph.targets[thread_in_grid()];
  raise_to(&squares[node], squared_distance(load_row(phases + node), load_row(phases + other)));
}

__device__ float gap_between(const Phases& a, const Phases& b) { return sqrtf(squared_distance(a, b)); }
using entrain::gap_between;

// Only the arc from the lower end stands for an edge, and only while its ends are in different trees.
constexpr std::uint16_t kNoGrade = kGrades;

template <class Row>
__global__ void grade_kernel(NetworkView graph, const Row* rows, std::uint16_t* grades) {
  if (thread_in_grid() >= graph.arcs) return;
  const NodeId node = graph.sources[thread_in_grid()];
  const NodeId other = graph.targets[thread_in_grid()];
  grades[thread_in_grid()] =
      node < other ? grade_of(gap_between(load_row(rows + node), load_row(rows + other))) : kNoGrade;
}

// Borůvka's algorithm. No two edges have the same key, so it finds the very edges that joining them in order would.
struct Forest {
  static constexpr unsigned kArcBits = 40;
  static constexpr Count kNoKey = ~Count{0};

  NodeId* roots;
  NodeId* parents;  // of the roots, within a round
  Count* least_keys;
  std::uint64_t* chosen;
  std::uint32_t* chosen_count;

  __device__ static std::uint64_t arc_of(Count key) { return key & ((Count{1} << kArcBits) - 1); }
};

__global__ void plant_kernel(NodeId size, Forest forest) {
  const std::uint64_t node = thread_in_grid();
  if (node >= size) return;
  forest.roots[node] = forest.parents[node] = node;
  forest.least_keys[node] = Forest::kNoKey;
}

__global__ void offer_edges_kernel(NetworkView graph, std::uint16_t* grades, Forest forest) {
  const std::uint64_t arc = thread_in_grid();
  if (arc >= graph.arcs || grades[arc] == kNoGrade) return;
  const NodeId ends[] = {forest.roots[graph.sources[arc]], forest.roots[graph.targets[arc]]};
  if (ends[0] == ends[1]) {
    grades[arc] = kNoGrade;
    return;
  }
  const Count key = Count{grades[arc]} << Forest::kArcBits | arc;
  for (const NodeId root : ends) {
    if (key < forest.least_keys[root]) atomicMin(&forest.least_keys[root], key);
  }
}

__global__ void hook_trees_kernel(NetworkView graph, Forest forest) {
  const std::uint64_t root = thread_in_grid();
  if (root >= graph.size || forest.least_keys[root] == Forest::kNoKey) return;
  const Count key = forest.least_keys[root];
  const std::uint64_t arc = Forest::arc_of(key);
  const NodeId other = forest.roots[graph.sources[arc]] ^ forest.roots[graph.targets[arc]] ^ static_cast<NodeId>(root);
  if (forest.least_keys[other] == key && root < other) return;
  forest.parents[root] = other;
  forest.chosen[atomicAdd(forest.chosen_count, 1)] = key;
}

// Threads shorten each other's paths. Whatever one reads is an ancestor, so any order ends at the same root.
__global__ void flatten_trees_kernel(NodeId size, Forest forest) {
  const std::uint64_t node = thread_in_grid();
  if (node >= size) return;
  volatile NodeId* parents = forest.parents;
  NodeId top = forest.roots[node];
  for (NodeId parent = parents[top]; parent != top; parent = parents[top]) {
    const NodeId above = parents[parent];
    parents[top] = above;
    top = above;
  }
  forest.roots[node] = top;
  forest.least_keys[node] = Forest::kNoKey;
}

__global__ void chosen_edges_kernel(NetworkView graph, const std::uint64_t* keys, std::uint32_t count, Edge* edges) {
  if (thread_in_grid() >= count) return;
  const std::uint64_t arc = Forest::arc_of(keys[thread_in_grid()]);
  edges[thread_in_grid()] = {graph.sources[arc], graph.targets[arc], 0};
}

template <class Row>
Buffer<Edge> spanning_edges(Device& device, const NetworkView& graph, const Row* rows) {
  const Buffer<std::uint16_t> grades(device, graph.arcs);
  const Buffer<NodeId> roots(device, graph.size);
  const Buffer<NodeId> parents(device, graph.size);
  const Buffer<Count> least_keys(device, graph.size);
  Buffer<std::uint64_t> chosen(device, graph.size);
  Buffer<std::uint32_t> chosen_count(device, 1);
  chosen_count.zero();
  const Forest forest{roots.data(), parents.data(), least_keys.data(), chosen.data(), chosen_count.data()};
  launch_a_thread_each(device, grade_kernel<Row>, graph.arcs, graph, rows, grades.data());
  launch_a_thread_each(device, plant_kernel, graph.size, graph.size, forest);
  std::uint32_t count = 0;
  for (std::uint32_t before = 1; count != before && count + 1 < graph.size;) {
    launch_a_thread_each(device, offer_edges_kernel, graph.arcs, graph, grades.data(), forest);
    launch_a_thread_each(device, hook_trees_kernel, graph.size, graph, forest);
    launch_a_thread_each(device, flatten_trees_kernel, graph.size, graph.size, forest);
    before = std::exchange(count, chosen_count.download_at(0));
  }
  if (count == 0) return {};
  chosen = chosen.first(count);
  Buffer<float> unused(device, count);
  sort_pairs(device, chosen, unused, Forest::kArcBits + std::bit_width(kGrades - 1));
  Buffer<Edge> edges(device, count);
  launch_a_thread_each(device, chosen_edges_kernel, count, graph, chosen.data(), count, edges.data());
  return edges;
}

// Weights are summed by key as integers, in units that go with the key's heaviest, so that light components count too.
struct KeyedSums {
  static constexpr float kUnitsPerHeaviest = 0x1p31F;

  NodeId* keys;  // of each arc, or kNoNode
  float* heaviest;
  Count* units;
};

struct MergeOfArc {
  const MergeLink* links;
  __device__ NodeId operator()(NodeId node, NodeId other) const {
    return node < other ? merge_between(links, node, other) : kNoNode;
  }
};

struct SourceOfCutArc {
  const NodeId* labels;
  __device__ NodeId operator()(NodeId node, NodeId other) const {
    return labels[node] == labels[other] ? kNoNode : node;
  }
};

template <class KeyOf>
__global__ void key_arcs_kernel(NetworkView graph, KeyOf key_of, KeyedSums sums) {
  const std::uint64_t arc = thread_in_grid();
  if (arc >= graph.arcs) return;
  const NodeId key = sums.keys[arc] = key_of(graph.sources[arc], graph.targets[arc]);
  if (key != kNoNode) raise_to(&sums.heaviest[key], graph.weights[arc]);
}

__global__ void add_by_key_kernel(NetworkView graph, KeyedSums sums) {
  const std::uint64_t arc = thread_in_grid();
  if (arc >= graph.arcs || sums.keys[arc] == kNoNode || graph.weights[arc] == 0) return;
  const NodeId key = sums.keys[arc];
  atomicAdd(&sums.units[key], __float2ull_rn(graph.weights[arc] / sums.heaviest[key] * KeyedSums::kUnitsPerHeaviest));
}

__global__ void totals_kernel(KeyedSums sums, NodeId count, double* totals) {
  const std::uint64_t key = thread_in_grid();
  if (key >= count) return;
  totals[key] = static_cast<double>(sums.units[key]) * sums.heaviest[key] * (1 / double{KeyedSums::kUnitsPerHeaviest});
}

template <class KeyOf>
Buffer<double> sum_by_key(Device& device, const NetworkView& graph, KeyOf key_of, NodeId count) {
  const Buffer<NodeId> keys(device, graph.arcs);
  Buffer<float> heaviest(device, count);
  Buffer<Count> units(device, count);
  Buffer<double> totals(device, count);
  heaviest.zero();
  units.zero();
  const KeyedSums sums{keys.data(), heaviest.data(), units.data()};
  launch_a_thread_each(device, key_arcs_kernel<KeyOf>, graph.arcs, graph, key_of, sums);
  launch_a_thread_each(device, add_by_key_kernel, graph.arcs, graph, sums);
  launch_a_thread_each(device, totals_kernel, count, sums, count, totals.data());
  return totals;
}

}  // namespace

void fill_sources(const Device& device, const NetworkView& graph, NodeId* sources) {
  launch_a_warp_each(device, sources_kernel, graph.size, graph, sources);
}

Buffer<std::uint32_t> count_shared_neighbours(Device& device, const NetworkView& graph) {
  Buffer<std::uint32_t> counts(device, graph.arcs);
  launch_a_thread_each(device, shared_neighbours_kernel, graph.arcs, graph, counts.data());
  return counts;
}

Buffer<float> farthest_squares(Device& device, const NetworkView& graph, const Phases* phases) {
  Buffer<float> squares(device, graph.size);
  squares.zero();
  launch_a_thread_each(device, farthest_kernel, graph.arcs, graph, phases, squares.data());
  return squares;
}

Buffer<Edge> joining_edges(Device& device, const NetworkView& graph, const Phases* phases) {
  return spanning_edges(device, graph, phases);
}

Buffer<Edge> joining_edges(Device& device, const NetworkView& graph, const Draws* rates) {
  return spanning_edges(device, graph, rates);
}

Buffer<double> sum_across(Device& device, const NetworkView& graph, const MergeLink* links, NodeId merges) {
  return sum_by_key(device, graph, MergeOfArc{links}, merges);
}

Buffer<double> sum_cuts(Device& device, const NetworkView& graph, const NodeId* labels) {
  return sum_by_key(device, graph, SourceOfCutArc{labels}, graph.size);
}

}  // namespace entrain::gpu
