// The passes over a whole level: weights and volumes, numbering, connected pieces and contraction.
#include "cuda/link_table.cuh"
#include "cuda/primitives.h"

namespace entrain::gpu {
namespace {

__device__ NodeId source_of(LevelView level, Count arc) { return list_holding(level.offsets, level.size, arc); }

// Floats that are not negative are ordered as their bits are. The lightest is kept inverted, so that 0 is neutral.
__global__ void weight_range_kernel(const float* weights, Count arcs, std::uint32_t* range) {
  const bool is_arc = thread_in_grid() < arcs;
  const std::uint32_t bits = is_arc ? __float_as_uint(fabsf(weights[thread_in_grid()])) : 0;
  const std::uint32_t lightest = warp_reduce(is_arc ? ~bits : 0, Larger());
  const std::uint32_t heaviest = warp_reduce(bits, Larger());
  if (lane() != 0) return;
  atomicMax(&range[0], lightest);
  atomicMax(&range[1], heaviest);
}

__global__ void whole_weights_kernel(LevelView level, WeightScale whole, float* weights, Count* volumes, Count* total) {
  Count units = 0;
  if (const Count arc = thread_in_grid(); arc < level.arcs) {
    units = static_cast<Count>(weights[arc] = whole(weights[arc]));
    atomicAdd(&volumes[source_of(level, arc)], units);
  }
  units = warp_reduce(units, Plus());
  if (lane() == 0) atomicAdd(total, units);
}

__global__ void own_labels_kernel(NodeId* labels, NodeId size) {
  if (thread_in_grid() < size) labels[thread_in_grid()] = static_cast<NodeId>(thread_in_grid());
}

__global__ void group_volumes_kernel(LevelView level, const NodeId* labels, const std::uint16_t* pulls, Count* sums) {
  const Count node = thread_in_grid();
  if (node < level.size) atomicAdd(&sums[labels[node]], level.volumes[node] * (pulls == nullptr ? 1 : pulls[node]));
}

// Inverted, so that 0 is neutral.
__global__ void first_nodes_kernel(const NodeId* labels, NodeId size, NodeId* firsts) {
  if (thread_in_grid() < size) atomicMax(&firsts[labels[thread_in_grid()]], ~static_cast<NodeId>(thread_in_grid()));
}

__global__ void mark_firsts_kernel(NodeId* labels, NodeId size, const NodeId* firsts, int* marks) {
  const Count node = thread_in_grid();
  if (node < size) labels[node] = ~firsts[labels[node]];
  if (node <= size) marks[node] = node < size && labels[node] == node ? 1 : 0;
}

__global__ void look_up_kernel(NodeId* indices, Count count, const NodeId* values) {
  if (thread_in_grid() < count) indices[thread_in_grid()] = values[indices[thread_in_grid()]];
}

// A parent only ever becomes a lower node of the same set, so a stale one is still right.
__device__ NodeId root_of(volatile NodeId* parents, NodeId node) {
  for (NodeId above = parents[node]; above != node; above = parents[node]) {
    const NodeId higher = parents[above];
    if (higher != above) parents[node] = higher;
    node = higher;
  }
  return node;
}

__global__ void join_kernel(LevelView level, const NodeId* labels, NodeId* parents) {
  const Count arc = thread_in_grid();
  if (arc >= level.arcs) return;
  NodeId a = source_of(level, arc);
  NodeId b = level.targets[arc];
  if (b > a || labels[a] != labels[b] || level.weights[arc] == 0) return;
  while ((a = root_of(parents, a)) != (b = root_of(parents, b))) {
    const NodeId higher = max(a, b);
    if (atomicCAS(&parents[higher], higher, min(a, b)) == higher) return;
  }
}

__global__ void roots_kernel(NodeId* parents, NodeId size, NodeId* roots) {
  if (thread_in_grid() < size) roots[thread_in_grid()] = root_of(parents, static_cast<NodeId>(thread_in_grid()));
}

__global__ void coarse_sums_kernel(LevelView level, const NodeId* labels, LinkTable table, Count* degrees) {
  const Count arc = thread_in_grid();
  if (arc >= level.arcs) return;
  const NodeId group = labels[source_of(level, arc)];
  const NodeId other = labels[level.targets[arc]];
  const auto weight = static_cast<Count>(level.weights[arc]);
  if (group == other || weight == 0) return;
  const Count key = Link::key_of(group, other);
  if (table.add(spread(key, table.size), key, weight) != kNoSlot) atomicAdd(&degrees[group], 1);
}

__global__ void coarse_lists_kernel(LinkTable table, Count* cursors, NodeId* targets, float* weights) {
  if (thread_in_grid() >= table.size) return;
  const Link link = table.slots[thread_in_grid()];
  if (link.key == 0) return;
  const Count arc = atomicAdd(&cursors[link.owner()], 1);
  targets[arc] = link.label();
  weights[arc] = static_cast<float>(link.sum);
}

}  // namespace

Units weigh_level(Device& device, DeviceLevel& level, Weighting weighting) {
  const LevelView view = level.view();
  Buffer<std::uint32_t> range(device, 2);
  Buffer<Count> total(device, 1);
  range.zero();
  total.zero();
  level.volumes.zero();
  launch_a_thread_each(device, weight_range_kernel, view.arcs, view.weights, view.arcs, range.data());
  const std::vector<std::uint32_t> bits = range.download();
  const auto whole =
      WeightScale::of(std::bit_cast<float>(~bits[0]), std::bit_cast<float>(bits[1]), view.arcs, weighting);
  launch_a_thread_each(device, whole_weights_kernel, view.arcs, view, whole, level.weights.data(), level.volumes.data(),
                       total.data());
  return static_cast<Units>(total.download_at(0));
}

Buffer<NodeId> own_labels(Device& device, NodeId size) {
  Buffer<NodeId> labels(device, size);
  launch_a_thread_each(device, own_labels_kernel, size, labels.data(), size);
  return labels;
}

Buffer<Count> group_volumes(Device& device, LevelView level, const NodeId* labels, std::size_t bound,
                            const std::uint16_t* pulls) {
  Buffer<Count> volumes(device, bound);
  volumes.zero();
  launch_a_thread_each(device, group_volumes_kernel, level.size, level, labels, pulls, volumes.data());
  return volumes;
}

NodeId number_labels(Device& device, Buffer<NodeId>& labels, std::size_t bound) {
  const auto size = static_cast<NodeId>(labels.size());
  Buffer<NodeId> firsts(device, bound);
  Buffer<int> numbers(device, std::size_t{size} + 1);
  firsts.zero();
  launch_a_thread_each(device, first_nodes_kernel, size, labels.data(), size, firsts.data());
  launch_a_thread_each(device, mark_firsts_kernel, numbers.size(), labels.data(), size, firsts.data(), numbers.data());
  exclusive_sum(device, numbers);
  look_up(device, labels, reinterpret_cast<const NodeId*>(numbers.data()));
  return numbers.download_at(size);
}

Buffer<NodeId> piece_roots(Device& device, LevelView level, const NodeId* labels) {
  const Buffer<NodeId> parents = own_labels(device, level.size);
  Buffer<NodeId> roots(device, level.size);
  launch_a_thread_each(device, join_kernel, level.arcs, level, labels, parents.data());
  launch_a_thread_each(device, roots_kernel, level.size, parents.data(), level.size, roots.data());
  return roots;
}

DeviceLevel contracted(Device& device, LevelView level, const NodeId* labels, NodeId count) {
  const Count most_links = std::min(level.arcs, Count{count} * count);
  Buffer<Link> slots(device, most_links + most_links / 2 + 1);
  const LinkTable table{slots.data(), slots.size()};
  DeviceLevel coarse;
  coarse.offsets = Buffer<Count>(device, std::size_t{count} + 1);
  slots.zero();
  coarse.offsets.zero();
  launch_a_thread_each(device, coarse_sums_kernel, level.arcs, level, labels, table, coarse.offsets.data());
  exclusive_sum(device, coarse.offsets);
  const Count arcs = coarse.offsets.download_at(count);
  coarse.targets = Buffer<NodeId>(device, arcs);
  coarse.weights = Buffer<float>(device, arcs);
  const Buffer<Count> cursors = coarse.offsets.first(count);
  launch_a_thread_each(device, coarse_lists_kernel, table.size, table, cursors.data(), coarse.targets.data(),
                       coarse.weights.data());
  coarse.volumes = group_volumes(device, level, labels, count);
  return coarse;
}

void look_up(Device& device, Buffer<NodeId>& indices, const NodeId* values) {
  launch_a_thread_each(device, look_up_kernel, indices.size(), indices.data(), Count{indices.size()}, values);
}

}  // namespace entrain::gpu
