// The modularity kernels' data and their launches. This header is plain C++.
//
// Every kernel that reads lists gives a thread to each arc, not to each node, so a hub spreads over the whole device.
#pragma once

#include "backend/modularity_rules.h"
#include "cuda/device.h"
#include "cuda/flow_kernels.h"

namespace entrain::gpu {

struct LevelView {
  NodeId size;
  Count arcs;
  const Count* offsets;
  const NodeId* targets;
  const float* weights;
  const Count* volumes;
};

struct DeviceLevel {
  Buffer<Count> offsets;
  Buffer<NodeId> targets;
  Buffer<float> weights;
  Buffer<Count> volumes;
  Buffer<NodeId> parents;  // of the nodes one level down

  NodeId size() const { return static_cast<NodeId>(volumes.size()); }
  LevelView view() const {
    return {size(), targets.size(), offsets.data(), targets.data(), weights.data(), volumes.data()};
  }
};

// modularity_levels.cu

// Makes the weights whole, fills the volumes and returns their total.
Units weigh_level(Device& device, DeviceLevel& level, Weighting weighting);

Buffer<NodeId> own_labels(Device& device, NodeId size);

// The volume of each label below `bound`; with pulls, each node's counts that many times.
Buffer<Count> group_volumes(Device& device, LevelView level, const NodeId* labels, std::size_t bound,
                            const std::uint16_t* pulls = nullptr);

// Numbers labels below `bound` by their first nodes, and returns the count.
NodeId number_labels(Device& device, Buffer<NodeId>& labels, std::size_t bound);

// For each node, the lowest node of its connected piece of its group.
Buffer<NodeId> piece_roots(Device& device, LevelView level, const NodeId* labels);

DeviceLevel contracted(Device& device, LevelView level, const NodeId* labels, NodeId count);

// Each of `indices` becomes the value that it points at.
void look_up(Device& device, Buffer<NodeId>& indices, const NodeId* values);

// modularity_moves.cu

// The node that each node's flow ends in.
Buffer<NodeId> flow_ends(Device& device, LevelView level, Units total, std::uint64_t key);

// What lasts from one sweep to the next.
struct SweepState {
  NodeId count = 0;           // the first spare label
  Buffer<Count> volumes;      // of the groups, and then of each node's spare label
  Buffer<std::uint8_t> idle;  // the nodes that the next sweep passes over
};

NodeId sweep_level(Device& device, LevelView level, NodeId* labels, SweepState& state, const MoveRule& rule);

}  // namespace entrain::gpu
