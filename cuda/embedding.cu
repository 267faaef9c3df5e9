// FastMap on a GPU, with the host's arithmetic. A search pushes from its frontier, a warp to a node, and the least
// distance wins by an atomic minimum, which no order can change.
#include "cuda/arc_sums.cuh"
#include "cuda/network_kernels.h"
#include "graph/dissimilarity.h"

namespace entrain::gpu {
namespace {

constexpr std::uint32_t kInfiniteBits = 0x7f800000;
constexpr std::uint32_t kHopsBetweenWaits = 4;

struct Map {
  NetworkView graph;
  const float* jaccard;
  const NodeId* components;
  NodeId component_count;
  NodeId* pivots;  // kNoNode once a component is finished
  Count* farthest;
  Phases* phases;
  float* squares;  // from the pivots, less what the dimensions so far explain
};

struct Search {
  std::uint32_t* hops;
  // The bits of the distances. Two hops away, they first count the common neighbours, from infinity up.
  std::uint32_t* distances;
  NodeId* frontiers;      // two, used in turn
  std::uint32_t* counts;  // three, so that a launch can clear the one after next
};

__global__ void start_search_kernel(Map map, Search search) {
  const std::uint64_t node = thread_in_grid();
  if (node >= map.graph.size) return;
  const bool is_pivot = map.pivots[map.components[node]] == node;
  search.hops[node] = is_pivot ? 0 : kNoNode;
  search.distances[node] = is_pivot ? 0 : kInfiniteBits;
  if (is_pivot) search.frontiers[atomicAdd(&search.counts[0], 1)] = node;
}

__global__ void hop_kernel(Map map, Search search, std::uint32_t hop) {
  const NetworkView& graph = map.graph;
  const NodeId* frontier = search.frontiers + std::uint64_t{hop % 2} * graph.size;
  NodeId* next = search.frontiers + std::uint64_t{1 - hop % 2} * graph.size;
  if (thread_in_grid() == 0) search.counts[(hop + 2) % 3] = 0;
  const std::uint32_t count = search.counts[hop % 3];
  for (std::uint64_t at = warp_in_grid(); at < count; at += gridDim.x * (kBlockThreads / kWarpSize)) {
    const NodeId node = frontier[at];
    float distance = __uint_as_float(search.distances[node]);
    if (hop == 2) {
      distance = jaccard_distance(graph.degree(map.pivots[map.components[node]]), graph.degree(node),
                                  __float_as_uint(distance) - kInfiniteBits);
      __syncwarp();
      if (lane() == 0) search.distances[node] = __float_as_uint(distance);
    }
    for (std::uint64_t arc = graph.offsets[node] + lane(); arc < graph.offsets[node + 1]; arc += kWarpSize) {
      const NodeId target = graph.targets[arc];
      const std::uint32_t hops = search.hops[target];
      if (hops <= hop) continue;
      if (hops == kNoNode && atomicExch(&search.hops[target], hop + 1) == kNoNode) {
        next[atomicAdd(&search.counts[(hop + 1) % 3], 1)] = target;
      }
      hop == 1 ? atomicAdd(&search.distances[target], 1)
               : atomicMin(&search.distances[target], __float_as_uint(distance + map.jaccard[arc]));
    }
  }
}

__global__ void unexplained_kernel(Map map, const std::uint32_t* distances) {
  const std::uint64_t node = thread_in_grid();
  if (node >= map.graph.size) return;
  const NodeId pivot = map.pivots[map.components[node]];
  if (pivot == kNoNode) return;
  const float distance = __uint_as_float(distances[node]);
  map.squares[node] = distance * distance - squared_distance(load_row(map.phases + node), load_row(map.phases + pivot));
}

// Squares may be negative, so their bits are turned until they sort like their values. The lower node wins a tie.
__global__ void find_farthest_kernel(Map map) {
  const std::uint64_t node = thread_in_grid();
  if (node >= map.graph.size) return;
  const NodeId component = map.components[node];
  const NodeId pivot = map.pivots[component];
  if (pivot == kNoNode || map.squares[node] <= map.squares[pivot]) return;
  const std::uint32_t bits = __float_as_uint(map.squares[node]);
  const Count key = Count{bits >> 31 != 0 ? ~bits : bits | 1U << 31} << 32 | ~static_cast<NodeId>(node);
  if (key > map.farthest[component]) atomicMax(&map.farthest[component], key);
}

// With `unfinished`, it also ends the components that have no length left, and counts the others.
__global__ void move_pivots_kernel(Map map, std::uint32_t* unfinished) {
  if (thread_in_grid() >= map.component_count) return;
  NodeId& pivot = map.pivots[thread_in_grid()];
  if (const Count key = map.farthest[thread_in_grid()]; key != 0) pivot = ~static_cast<NodeId>(key);
  if (unfinished == nullptr || pivot == kNoNode) return;
  if (map.squares[pivot] < Embedding::kLeastSquaredLength) pivot = kNoNode;
  if (pivot != kNoNode) atomicAdd(unfinished, 1);
}

__global__ void place_kernel(Map map, const float* from_a, unsigned dimension) {
  const std::uint64_t node = thread_in_grid();
  if (node >= map.graph.size) return;
  const NodeId pivot = map.pivots[map.components[node]];
  if (pivot == kNoNode) return;
  map.phases[node].values[dimension] =
      Embedding::place(from_a[node], from_a[pivot], sqrtf(from_a[pivot]), map.squares[node]);
}

class GpuEmbedding final : public Embedding {
 public:
  GpuEmbedding(Device& device, const NetworkView& graph, std::span<const float> jaccard, const Partition& components,
               const Context& context)
      : device_(device),
        context_(context),
        graph_(graph),
        jaccard_(device, jaccard),
        components_(device, components.labels),
        farthest_(device, components.count),
        phases_(device, graph.size),
        squares_(device, graph.size) {
    phases_.zero();
  }

  void set_pivots(std::span<const NodeId> pivots) override {
    std::vector<NodeId> wanted = pivots_.download();
    wanted.resize(pivots.size());
    for (std::size_t at = 0; at < wanted.size(); ++at) wanted[at] = wanted[at] == kNoNode ? kNoNode : pivots[at];
    pivots_ = {device_, wanted};
    search();
  }

  void move_pivots_away() override {
    move_pivots(nullptr);
    search();
  }

  bool add_dimension(std::size_t dimension) override {
    Buffer<std::uint32_t> unfinished(device_, 1);
    unfinished.zero();
    move_pivots(unfinished.data());
    const Buffer<float> from_a = std::exchange(squares_, {device_, graph_.size});
    search();
    launch_a_thread_each(device_, place_kernel, graph_.size, map(), from_a.data(), static_cast<unsigned>(dimension));
    return unfinished.download_at(0) > 0;
  }

  Array<Phases> take_phases() override { return phases_.to_array(); }

 private:
  Map map() const {
    return {graph_,         jaccard_.data(),  components_.data(), static_cast<NodeId>(farthest_.size()),
            pivots_.data(), farthest_.data(), phases_.data(),     squares_.data()};
  }

  void move_pivots(std::uint32_t* unfinished) {
    farthest_.zero();
    launch_a_thread_each(device_, find_farthest_kernel, graph_.size, map());
    launch_a_thread_each(device_, move_pivots_kernel, farthest_.size(), map(), unfinished);
  }

  void search() {
    const Buffer<std::uint32_t> hops(device_, graph_.size);
    const Buffer<std::uint32_t> distances(device_, graph_.size);
    const Buffer<NodeId> frontiers(device_, 2 * std::size_t{graph_.size});
    Buffer<std::uint32_t> counts(device_, 3);
    counts.zero();
    const Search search{hops.data(), distances.data(), frontiers.data(), counts.data()};
    launch_a_thread_each(device_, start_search_kernel, graph_.size, map(), search);
    const unsigned blocks = std::min(blocks_for(graph_.size, 64), 8U * device_.properties().multiProcessorCount);
    for (std::uint32_t hop = 0; hop % kHopsBetweenWaits != 0 || hop == 0 || counts.download_at(hop % 3) > 0; ++hop) {
      context_.throw_if_cancelled();
      launch(device_, hop_kernel, blocks, kBlockThreads, 0, map(), search, hop);
    }
    launch_a_thread_each(device_, unexplained_kernel, graph_.size, map(), distances.data());
  }

  Device& device_;
  const Context& context_;
  NetworkView graph_;
  Buffer<float> jaccard_;
  Buffer<NodeId> components_;
  Buffer<NodeId> pivots_;
  Buffer<Count> farthest_;
  Buffer<Phases> phases_;
  Buffer<float> squares_;
};

}  // namespace

std::unique_ptr<Embedding> make_embedding(Device& device, const NetworkView& graph, std::span<const float> jaccard,
                                          const Partition& components, const Context& context) {
  return std::make_unique<GpuEmbedding>(device, graph, jaccard, components, context);
}

}  // namespace entrain::gpu
