// The launches behind a NetworkEngine. This header is plain C++, and its pointers are to device memory.
#pragma once

#include "backend/network_engine.h"
#include "cuda/flow_kernels.h"
#include "support/context.h"

namespace entrain::gpu {

struct NetworkView {
  NodeId size;
  Count arcs;
  const std::uint64_t* offsets;
  const NodeId* sources;  // of each arc
  const NodeId* targets;
  const float* weights;

  constexpr std::uint32_t degree(NodeId node) const {
    return static_cast<std::uint32_t>(offsets[node + 1] - offsets[node]);
  }

  // The first arc of a node's sorted list that leads to `target` or beyond.
  constexpr std::uint64_t arc(NodeId node, NodeId target) const {
    const NodeId* list = targets + offsets[node];
    std::uint32_t begin = 0;
    for (std::uint32_t end = degree(node); begin < end;) {
      const std::uint32_t middle = (begin + end) / 2;
      const bool is_below = list[middle] < target;
      begin = is_below ? middle + 1 : begin;
      end = is_below ? end : middle;
    }
    return offsets[node] + begin;
  }
};

// network_edges.cu

void fill_sources(const Device& device, const NetworkView& graph, NodeId* sources);
Buffer<std::uint32_t> count_shared_neighbours(Device& device, const NetworkView& graph);
Buffer<float> farthest_squares(Device& device, const NetworkView& graph, const Phases* phases);

// The edges that join two trees, in the order of NetworkEngine::edges_by_gap().
Buffer<Edge> joining_edges(Device& device, const NetworkView& graph, const Phases* phases);
Buffer<Edge> joining_edges(Device& device, const NetworkView& graph, const Draws* rates);

Buffer<double> sum_across(Device& device, const NetworkView& graph, const MergeLink* links, NodeId merges);
Buffer<double> sum_cuts(Device& device, const NetworkView& graph, const NodeId* labels);

// embedding.cu

std::unique_ptr<Embedding> make_embedding(Device& device, const NetworkView& graph, std::span<const float> jaccard,
                                          const Partition& components, const Context& context);

// betweenness.cu

Buffer<float> find_betweenness(Device& device, const NetworkView& graph, const Partition& components,
                               const PathSources& sources, const Context& context);

}  // namespace entrain::gpu
