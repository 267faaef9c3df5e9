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

Slices::Slices(const Csr& graph, std::size_t most_sums, Device& device, const Context& context)
    : device_(device), context_(context) {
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
  for (const PlacedSegment& each : placed) {
    if (segments.size() % kSliceWidth == 0) starts_.push_back(starts_.back() + each.segment.length * kSliceWidth);
    segments.push_back(each.segment);
    first_arcs_.push_back(each.first_arc);
    lengths_.push_back(each.segment.length);
  }
  segments_ = {device, segments};
  slice_starts_ = {device, starts_};
  targets_ = interleaved(graph.targets.data());
  hubs_ = {device, hubs};
  hub_sums_ = {device, hubs.size() * most_sums};
  hub_sums_.zero();
}

template <class T>
Buffer<T> Slices::interleaved(const T* by_arc) const {
  std::vector<T> values(starts_.back());
  parallel_for(context_, lengths_.size(), kSortedTogether, [&](std::size_t segment) {
    const std::uint64_t start = starts_[segment / kSliceWidth] + segment % kSliceWidth;
    for (std::size_t at = 0; at < lengths_[segment]; ++at) {
      values[start + at * kSliceWidth] = by_arc[first_arcs_[segment] + at];
    }
  });
  return {device_, values};
}

void Slices::set_coupling(std::span<const float> coupling) {
  coupling_ = {};
  coupling_ = interleaved(coupling.data());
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
