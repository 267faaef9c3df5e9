// Sweeps of moves and steps of the flow, a batch of nodes at a time. One kernel sums each node's links by group in a
// hash table, where the node has a stretch of its own. The next turns each sum into an offer, of which an atomic
// maximum keeps the best, and empties the table again.
#include <algorithm>

#include "cuda/link_table.cuh"

namespace entrain::gpu {
namespace {

// One atomic addition gives a node both its place in a batch and the start of its arcs among the batch's.
constexpr int kArcBits = 36;
constexpr Count kArcMask = (Count{1} << kArcBits) - 1;

// What is gathered for a node of a batch. All zeros between batches.
struct Ballot {
  Count own_link;
  Count heaviest;  // only in the flow
  Offer best;
};

struct Batch {
  NodeId count;
  Count arcs;
  const NodeId* nodes;
  const Count* starts;
  Ballot* ballots;
  NodeId* places;  // for each arc, its node's place in the batch
  Count* claims;   // and the slot that it was first to use
  LinkTable table;
};

// The state that a batch chooses from. With pulls it is the flow's.
struct Groups {
  const NodeId* labels;
  const Count* volumes;
  const std::uint16_t* pulls;
  NodeId first_spare;
  MoveRule rule;
};

__device__ Mover mover_of(LevelView level, Groups groups, NodeId node, Count own_link, Count heaviest) {
  const auto volume = static_cast<Units>(level.volumes[node]);
  const auto own_volume = static_cast<Units>(groups.volumes[groups.labels[node]]);
  if (groups.pulls == nullptr) return groups.rule.mover(volume, own_link, own_volume - volume);
  return groups.rule.mover(volume, own_link + heaviest * groups.pulls[node], own_volume);
}

__device__ NodeId group_of(Groups groups, Offer offer) { return groups.rule.mover(0, 0, 0).group_of(offer); }

__global__ void pulls_kernel(LevelView level, std::uint64_t key, std::uint16_t* pulls) {
  const Count node = thread_in_grid();
  if (node < level.size) pulls[node] = pull_of(node, level.offsets[node + 1] - level.offsets[node], key);
}

__global__ void batches_kernel(LevelView level, std::uint64_t key, std::uint8_t* idle, NodeId capacity, Count* totals,
                               NodeId* nodes, Count* starts) {
  const Count node = thread_in_grid();
  if (node >= level.size || idle[node] != 0) return;
  idle[node] = 1;
  const Count degree = level.offsets[node + 1] - level.offsets[node];
  if (degree == 0) return;
  const unsigned batch = batch_of(node, key);
  const Count before = atomicAdd(&totals[batch], Count{1} << kArcBits | degree);
  const Count place = Count{batch} * capacity + (before >> kArcBits);
  nodes[place] = node;
  starts[place] = before & kArcMask;
}

__global__ void links_kernel(LevelView level, Groups groups, Batch batch) {
  const Count at = thread_in_grid();
  if (at >= batch.arcs) return;
  const NodeId place = batch.places[at] = list_holding(batch.starts, batch.count, at);
  const NodeId node = batch.nodes[place];
  const Count start = batch.starts[place];
  const Count first = level.offsets[node];
  const NodeId target = level.targets[first + at - start];
  const NodeId label = groups.labels[target];
  auto link = static_cast<Count>(level.weights[first + at - start]);
  if (groups.pulls != nullptr) {
    atomicMax(&batch.ballots[place].heaviest, link);
    link *= groups.pulls[target];
  }
  Count claim = kNoSlot;
  if (label == groups.labels[node]) {
    atomicAdd(&batch.ballots[place].own_link, link);
  } else if (link > 0) {
    const Count home = 2 * start + spread(label, 2 * (level.offsets[node + 1] - first));
    claim = batch.table.add(home, Link::key_of(place, label), link);
  }
  batch.claims[at] = claim;
}

__global__ void offers_kernel(LevelView level, Groups groups, Batch batch) {
  const Count at = thread_in_grid();
  if (at >= batch.arcs) return;
  const NodeId place = batch.places[at];
  const Count claim = batch.claims[at];
  const bool weighs_leaving = groups.pulls == nullptr && at == batch.starts[place];
  if (claim == kNoSlot && !weighs_leaving) return;
  const NodeId node = batch.nodes[place];
  Ballot& ballot = batch.ballots[place];
  const Mover mover = mover_of(level, groups, node, ballot.own_link, ballot.heaviest);
  Offer best = 0;
  if (claim != kNoSlot) {
    const Link link = batch.table.slots[claim];
    batch.table.slots[claim] = {};
    best = mover.offer(link.label(), link.sum, groups.volumes[link.label()]);
  }
  if (const NodeId spare = groups.first_spare + node; weighs_leaving && groups.volumes[spare] == 0) {
    best = max(best, mover.offer(spare, 0, 0));
  }
  if (best != 0) atomicMax(&ballot.best, best);
}

__global__ void wake_kernel(LevelView level, Groups groups, Batch batch, std::uint8_t* idle) {
  const Count at = thread_in_grid();
  if (at >= batch.arcs) return;
  const NodeId place = batch.places[at];
  const Offer best = batch.ballots[place].best;
  if (best == 0) return;
  const NodeId target = level.targets[level.offsets[batch.nodes[place]] + at - batch.starts[place]];
  if (groups.labels[target] != group_of(groups, best)) idle[target] = 0;
}

// Empties the ballot.
__device__ Offer take_best(Batch batch) {
  if (thread_in_grid() >= batch.count) return 0;
  const Offer best = batch.ballots[thread_in_grid()].best;
  batch.ballots[thread_in_grid()] = {};
  return best;
}

__global__ void move_kernel(LevelView level, Groups groups, Batch batch, NodeId* labels, Count* volumes,
                            std::uint8_t* idle, NodeId* moves) {
  const Offer best = take_best(batch);
  const NodeId in_warp = warp_reduce(best == 0 ? 0U : 1U, Plus());
  if (lane() == 0 && in_warp > 0) atomicAdd(moves, in_warp);
  if (best == 0) return;
  const NodeId node = batch.nodes[thread_in_grid()];
  atomicAdd(&volumes[labels[node]], -level.volumes[node]);
  atomicAdd(&volumes[labels[node] = group_of(groups, best)], level.volumes[node]);
  idle[node] = 0;
}

__global__ void flow_end_kernel(Groups groups, Batch batch, NodeId* ends) {
  if (const Offer best = take_best(batch); best != 0) ends[batch.nodes[thread_in_grid()]] = group_of(groups, best);
}

// The nodes that are not idle, which then are.
class Batches {
 public:
  Batches(Device& device, LevelView level, Buffer<std::uint8_t>& idle, std::uint64_t key)
      : device_(device),
        level_(level),
        capacity_(blocks_for(level.size, kBatches)),
        nodes_(device, std::size_t{capacity_} * kBatches),
        starts_(device, nodes_.size()) {
    Buffer<Count> totals(device, kBatches);
    totals.zero();
    launch_a_thread_each(device, batches_kernel, level.size, level, key, idle.data(), capacity_, totals.data(),
                         nodes_.data(), starts_.data());
    totals_ = totals.download();
    Count most_arcs = 0;
    for (const Count total : totals_) most_arcs = std::max(most_arcs, total & kArcMask);
    ballots_ = Buffer<Ballot>(device, std::ranges::max(totals_) >> kArcBits);
    places_ = Buffer<NodeId>(device, most_arcs);
    claims_ = Buffer<Count>(device, most_arcs);
    slots_ = Buffer<Link>(device, 2 * most_arcs);
    ballots_.zero();
    slots_.zero();
  }

  // Calls finish(batch) once each batch's nodes have their best offers.
  template <class Finish>
  void choose(const Groups& groups, const Finish& finish) const {
    for (std::size_t number = 0; number < kBatches; ++number) {
      const Batch batch{static_cast<NodeId>(totals_[number] >> kArcBits),
                        totals_[number] & kArcMask,
                        nodes_.data() + number * capacity_,
                        starts_.data() + number * capacity_,
                        ballots_.data(),
                        places_.data(),
                        claims_.data(),
                        {slots_.data(), slots_.size()}};
      launch_a_thread_each(device_, links_kernel, batch.arcs, level_, groups, batch);
      launch_a_thread_each(device_, offers_kernel, batch.arcs, level_, groups, batch);
      finish(batch);
    }
  }

 private:
  Device& device_;
  LevelView level_;
  NodeId capacity_;
  Buffer<NodeId> nodes_;
  Buffer<Count> starts_;
  std::vector<Count> totals_;
  Buffer<Ballot> ballots_;
  Buffer<NodeId> places_;
  Buffer<Count> claims_;
  Buffer<Link> slots_;
};

}  // namespace

// A step is the same in any order; here batches only keep the table small.
Buffer<NodeId> flow_ends(Device& device, LevelView level, Units total, std::uint64_t key) {
  const Buffer<std::uint16_t> pulls(device, level.size);
  launch_a_thread_each(device, pulls_kernel, level.size, level, key, pulls.data());
  Buffer<std::uint8_t> idle(device, level.size);
  idle.zero();
  const Batches batches(device, level, idle, key);
  Buffer<NodeId> ends = own_labels(device, level.size);
  for (int step = 0; step < kFlowSteps; ++step) {
    const Buffer<NodeId> before = ends.first(level.size);
    const Buffer<Count> masses = group_volumes(device, level, before.data(), level.size, pulls.data());
    const Groups groups{before.data(), masses.data(), pulls.data(), 0, MoveRule::of_flow(step, total, key)};
    batches.choose(groups, [&](const Batch& batch) {
      launch_a_thread_each(device, flow_end_kernel, batch.count, groups, batch, ends.data());
    });
  }
  return ends;
}

NodeId sweep_level(Device& device, LevelView level, NodeId* labels, SweepState& state, const MoveRule& rule) {
  Buffer<NodeId> moves(device, 1);
  moves.zero();
  const Groups groups{labels, state.volumes.data(), nullptr, state.count, rule};
  Batches(device, level, state.idle, rule.key).choose(groups, [&](const Batch& batch) {
    launch_a_thread_each(device, wake_kernel, batch.arcs, level, groups, batch, state.idle.data());
    launch_a_thread_each(device, move_kernel, batch.count, level, groups, batch, labels, state.volumes.data(),
                         state.idle.data(), moves.data());
  });
  return moves.download_at(0);
}

}  // namespace entrain::gpu
