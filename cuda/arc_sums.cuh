// Sums some numbers over each node's arcs, and then does something with them. A Rule says what:
//   kSums, kUnitsPerOne      how many numbers, and how finely a hub's are added
//   own(node)                what the node's arcs all need
//   add(sums, own, target, coupling)
//   finish(sums, own, segment)
// A thread adds its segment in order, and a hub's segments meet as integers, so no result depends on scheduling.
#pragma once

#include "cuda/groups.cuh"
#include "cuda/slices.h"

namespace entrain::gpu {

// On a multiprocessor at once. Blackwell's code needs a few more registers than four would leave.
#if __CUDA_ARCH__ >= 1000
constexpr int kSegmentBlocks = 3;
#else
constexpr int kSegmentBlocks = 4;
#endif

template <class Rule>
__global__ void __launch_bounds__(kBlockThreads, kSegmentBlocks) segment_kernel(SliceView graph, Rule rule) {
  const std::uint64_t index = thread_in_grid();
  if (index >= graph.segment_count) return;
  const auto own = rule.own(graph.segments[index].node);
  float sums[Rule::kSums] = {};
  std::uint64_t arc = graph.slice_starts[index / kSliceWidth] + index % kSliceWidth;
#pragma unroll 1
  for (std::uint32_t left = graph.segments[index].length; left > 0; --left, arc += kSliceWidth) {
    rule.add(sums, own, graph.targets[arc], graph.coupling[arc]);
  }
  // Read only now, since the loop has no register to spare at half occupancy.
  const Segment segment = graph.segments[thread_in_grid()];
  if (segment.hub == kNoNode) return rule.finish(sums, own, segment);
#pragma unroll
  for (unsigned at = 0; at < Rule::kSums; ++at) {
    atomicAdd(&graph.hub_sums[std::uint64_t{at} * graph.hub_count + segment.hub],
              static_cast<Count>(__float2ll_rn(sums[at] * Rule::kUnitsPerOne)));
  }
}

template <class Rule>
__global__ void __launch_bounds__(kBlockThreads) hub_kernel(SliceView graph, Rule rule) {
  const std::uint64_t hub = thread_in_grid();
  if (hub >= graph.hub_count) return;
  float sums[Rule::kSums];
#pragma unroll
  for (unsigned at = 0; at < Rule::kSums; ++at) {
    Count& units = graph.hub_sums[std::uint64_t{at} * graph.hub_count + hub];
    sums[at] = static_cast<float>(static_cast<long long>(units)) * (1 / Rule::kUnitsPerOne);
    units = 0;
  }
  const Segment segment = graph.hubs[hub];
  rule.finish(sums, rule.own(segment.node), segment);
}

template <class Rule>
void sum_over_arcs(const Device& device, const SliceView& graph, const Rule& rule) {
  launch_a_thread_each(device, segment_kernel<Rule>, graph.segment_count, graph, rule);
  launch_a_thread_each(device, hub_kernel<Rule>, graph.hub_count, graph, rule);
}

// In 16-byte pieces, which the compiler does not always find by itself.
template <class Row>
__device__ Row load_row(const Row* row) {
  union {
    float4 pieces[sizeof(Row) / sizeof(float4)];
    Row whole;
  } copy;
#pragma unroll
  for (unsigned at = 0; at < sizeof(Row) / sizeof(float4); ++at) {
    copy.pieces[at] = __ldg(reinterpret_cast<const float4*>(row) + at);
  }
  return copy.whole;
}

}  // namespace entrain::gpu
