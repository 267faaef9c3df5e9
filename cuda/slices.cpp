#include "cuda/slices.h"

#include <algorithm>

#include "support/parallel.h"

namespace entrain::gpu {
namespace {

// Sorting only this many together keeps the graph's locality.
constexpr std::size_t kSortedTogether = 4096;

struct PlacedSegment {
  Segment segment;
  std::uint64_t first_arc;
};

}  // namespace

Slices::Slices(const Csr& graph, std::size_t most_sums, Device& device, const Context& context) : device_(device) {
  std::vector<PlacedSegment> placed;
  std::vector<Segment> hubs;
  for (NodeId node = 0; node < graph.size(); ++node) {
    const auto degree = static_cast<std::uint32_t>(graph.degree(node));
    const std::uint64_t parts = std::max(1U, (degree + kLongestSegment - 1) / kLongestSegment);
    const NodeId hub = parts > 1 ? static_cast<NodeId>(hubs.size()) : kNoNode;
    for (std::uint64_t part = 0; part < parts; ++part) {
      const std::uint64_t first = degree * part / parts;
      const auto length = static_cast<std::uint32_t>(degree * (part + 1) / parts - first);
      placed.push_back({{node, length, degree, hub}, graph.offsets[node] + first});
    }
    if (parts > 1) hubs.push_back(placed.back().segment);
  }
  parallel_pieces(context, placed.size(), kSortedTogether, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    std::stable_sort(placed.data() + begin, placed.data() + end,
                     [](const auto& a, const auto& b) { return a.segment.length > b.segment.length; });
  });

  std::vector<Segment> segments;
  std::vector<std::uint64_t> first_arcs;
  std::vector<std::uint64_t> starts;
  for (const PlacedSegment& each : placed) {
    if (segments.size() % kSliceWidth == 0) {
      starts.push_back(padded_arcs_);
      padded_arcs_ += std::uint64_t{each.segment.length} * kSliceWidth;
    }
    segments.push_back(each.segment);
    first_arcs.push_back(each.first_arc);
  }
  segments_ = {device, segments};
  first_arcs_ = {device, first_arcs};
  slice_starts_ = {device, starts};
  targets_ = {device, padded_arcs_};
  coupling_ = {device, padded_arcs_};
  interleave(device, view(), first_arcs_.data(), Buffer<NodeId>(device, graph.targets).data(), targets_.data());
  hubs_ = {device, hubs};
  hub_sums_ = {device, hubs.size() * most_sums};
  hub_sums_.zero();
}

void Slices::set_coupling(std::span<const float> coupling) {
  interleave(device_, view(), first_arcs_.data(), Buffer(device_, coupling).data(), coupling_.data());
}

SliceView Slices::view() const {
  return {segments_.data(),
          segments_.size(),
          slice_starts_.data(),
          targets_.data(),
          coupling_.data(),
          hubs_.data(),
          static_cast<NodeId>(hubs_.size()),
          hub_sums_.data()};
}

}  // namespace entrain::gpu
