// A graph laid out so that a warp's lanes are equally busy and read side by side, whatever the degrees.
//
// Each list is cut into segments of at most kLongestSegment arcs, one for each thread. Nearby segments are sorted by
// length and dealt 32 to a slice, which holds their first arcs, then their second, and so on.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cuda/flow_kernels.h"
#include "support/context.h"

namespace entrain::gpu {

inline constexpr std::uint32_t kSliceWidth = 32;
inline constexpr std::uint32_t kLongestSegment = 64;

struct alignas(16) Segment {
  NodeId node;
  std::uint32_t length;
  std::uint32_t degree;
  NodeId hub;  // the node's place among those with several segments, or kNoNode
};

struct SliceView {
  const Segment* segments;
  std::uint64_t segment_count;
  const std::uint64_t* slice_starts;
  const NodeId* targets;
  const float* coupling;
  const Segment* hubs;  // a segment of each
  NodeId hub_count;
  Count* hub_sums;  // all 0 between launches
};

// Each segment's values, from its first arc on, go to their places in the slices. They are 32-bit words of any type.
void interleave(const Device& device, const SliceView& graph, const std::uint64_t* first_arcs, const void* by_arc,
                void* sliced);

class Slices {
 public:
  // A kernel may add up `most_sums` numbers for each node.
  Slices(const Csr& graph, std::size_t most_sums, Device& device, const Context& context);

  void set_coupling(std::span<const float> coupling);
  SliceView view() const;

 private:
  Device& device_;
  std::uint64_t padded_arcs_ = 0;
  Buffer<std::uint64_t> first_arcs_;
  Buffer<Segment> segments_;
  Buffer<std::uint64_t> slice_starts_;
  Buffer<NodeId> targets_;
  Buffer<float> coupling_;
  Buffer<Segment> hubs_;
  Buffer<Count> hub_sums_;
};

}  // namespace entrain::gpu
