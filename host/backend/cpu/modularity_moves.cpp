// The time goes on fetching a node's list, its neighbours' labels and their groups' volumes. So each is asked for a few
// nodes ahead, and a node whose own group has most of its links needs no sums at all.
#include "backend/cpu/modularity_moves.h"

#include <bit>
#include <numeric>
#include <utility>

namespace entrain::cpu {
namespace {

// Side by side, since one cache miss then fetches both.
struct FlowColumn {
  NodeId end;
  std::uint32_t pull;
};

// Every neighbour still holds its own flow, so there is nothing to sum.
template <class Weight>
NodeId first_flow_end(const ModularityLevel& level, NodeId node, const MoveRule& rule, const std::uint16_t* pulls,
                      Weight weight) {
  Units heaviest = 0;
  Units strongest = 0;
  const std::uint64_t end = level.offsets[node + 1];
  for (std::uint64_t arc = level.offsets[node]; arc < end; ++arc) {
    heaviest = std::max(heaviest, weight(arc));
    strongest = std::max(strongest, weight(arc) * pulls[level.targets[arc]]);
  }
  const Mover mover = rule.mover(0, heaviest * pulls[node], 0);
  if (strongest <= mover.own_link) return node;
  Offer best = 0;
  const Units near_tie = strongest - (strongest >> 20);
  for (std::uint64_t arc = level.offsets[node]; arc < end; ++arc) {
    const Units flow = weight(arc) * pulls[level.targets[arc]];
    if (flow >= near_tie) best = std::max(best, mover.offer(level.targets[arc], flow, 0));
  }
  return mover.group_of(best);
}

template <class Weight>
NodeId next_flow_end(const ModularityLevel& level, NodeId node, const MoveRule& rule, const FlowColumn* columns,
                     const Units* masses, Weight weight, LinkTally& flows) {
  const std::uint64_t first = level.offsets[node];
  const FlowColumn own = columns[node];
  Units heaviest = 0;
  Units own_flow = 0;
  flows.add_up(
      level.degree(node), level.size(), [&](std::size_t at) { return columns[level.targets[first + at]].end; },
      [&](std::size_t at) {
        const FlowColumn column = columns[level.targets[first + at]];
        const Units flow = weight(first + at) * column.pull;
        heaviest = std::max(heaviest, weight(first + at));
        own_flow += flow & -static_cast<Units>(column.end == own.end);
        return flow;
      });
  const Mover mover = rule.mover(level.volumes[node], own_flow + heaviest * own.pull, masses[own.end]);
  const Offer best = flows.best_offer(mover, own.end, masses);
  return best == 0 ? own.end : mover.group_of(best);
}

}  // namespace

Array<NodeId> flow_ends(const ModularityLevel& level, Units total, std::uint64_t key, const Context& context) {
  const NodeId size = level.size();
  const std::size_t grain = level.grain(size);
  Array<std::uint16_t> pulls(size);
  parallel_for(context, size, 1 << 15, [&](std::size_t node) { pulls[node] = pull_of(node, level.degree(node), key); });
  Array<NodeId> ends(size);
  Array<FlowColumn> columns(size);
  Array<Units> masses;
  PerWorker<LinkTally> all_flows(context);
  level.with_weights([&](const auto weight) {
    const MoveRule first_rule = MoveRule::of_flow(0, total, key);
    parallel_for(context, size, grain,
                 [&](std::size_t node) { ends[node] = first_flow_end(level, node, first_rule, pulls.data(), weight); });
    for (int step = 1; step < kFlowSteps; ++step) {
      masses.assign(size, 0);
      for (NodeId node = 0; node < size; ++node) {
        columns[node] = {ends[node], pulls[node]};
        masses[ends[node]] += pulls[node] * level.volumes[node];
      }
      const MoveRule rule = MoveRule::of_flow(step, total, key);
      parallel_pieces(context, size, grain, [&](std::size_t begin, std::size_t end, int worker) {
        LinkTally& flows = all_flows.get(worker);
        for (std::size_t node = begin; node < end; ++node) {
          if (node + 2 < size) {
            prefetch(&masses[columns[node + 2].end]);
            level.prefetch_neighbours(node + 2, columns.data());
          }
          ends[node] = next_flow_end(level, node, rule, columns.data(), masses.data(), weight, flows);
        }
      });
    }
  });
  return ends;
}

Sweeper::Sweeper(const ModularityLevel& level, std::span<NodeId> labels, NodeId count, const Context& context)
    : level_(level),
      labels_(labels),
      count_(count),
      context_(context),
      volumes_(std::size_t{count} + level.size(), 0),
      waiting_((level.size() + kBatches - 1) / kBatches, 0),
      batched_(waiting_.size() * kBatches),
      scratch_(context) {
  for (NodeId node = 0; node < level.size(); ++node) {
    volumes_[labels[node]] += level.volumes[node];
    waiting_[node / kBatches] |= 1U << node % kBatches;
  }
}

std::array<std::span<const NodeId>, kBatches> Sweeper::take_batches(std::uint64_t key) {
  const std::size_t runs = waiting_.size();
  std::array<std::size_t, kBatches> counts{};
  for (std::size_t run = 0; run < runs; ++run) {
    const auto first = static_cast<NodeId>(run * kBatches);
    const unsigned turn = batch_of(first, key);
    for (unsigned mask = std::exchange(waiting_[run], 0); mask != 0; mask &= mask - 1) {
      const unsigned batch = (turn + std::countr_zero(mask)) % kBatches;
      batched_[batch * runs + counts[batch]++] = first + std::countr_zero(mask);
    }
  }
  std::array<std::span<const NodeId>, kBatches> batches;
  for (unsigned batch = 0; batch < kBatches; ++batch) batches[batch] = {batched_.data() + batch * runs, counts[batch]};
  return batches;
}

template <class Weight>
void Sweeper::choose(NodeId node, const MoveRule& rule, Weight weight, Scratch& scratch) const {
  const std::uint64_t first = level_.offsets[node];
  const std::uint64_t degree = level_.degree(node);
  const NodeId* targets = level_.targets.data() + first;
  const NodeId own_group = labels_[node];
  NodeId* labels = with_room(scratch.labels, degree);
  Units own_link = 0;
  Units all_links = 0;
  for (std::uint64_t at = 0; at < degree; ++at) {
    labels[at] = labels_[targets[at]];
    own_link += weight(first + at) & -static_cast<Units>(labels[at] == own_group);
    all_links += weight(first + at);
  }
  const Units volume = level_.volumes[node];
  const Mover mover = rule.mover(volume, own_link, volumes_[own_group] - volume);
  if (degree == 0 || mover.gain(all_links - own_link, 0) <= 0) return;

  scratch.links.add_up(
      degree, volumes_.size(), [&](std::uint64_t at) { return labels[at]; },
      [&](std::uint64_t at) { return weight(first + at); });
  const NodeId spare = count_ + node;
  const Offer alone = mover.gain(0, 0) > 0 && volumes_[spare] == 0 ? mover.offer(spare, 0, 0) : 0;
  const Offer best = std::max(alone, scratch.links.best_offer(mover, own_group, volumes_.data()));
  if (best == 0) return;

  const NodeId group = mover.group_of(best);
  scratch.moves.emplace_back(node, group);
  RunMask* waiting = scratch.waiting.data();
  waiting[node / kBatches] |= 1U << node % kBatches;
  for (std::uint64_t at = 0; at < degree; ++at) {
    waiting[targets[at] / kBatches] |= static_cast<unsigned>(labels[at] != group) << targets[at] % kBatches;
  }
}

void Sweeper::prefetch_ahead(std::span<const NodeId> batch, std::size_t at) const {
  level_.prefetch_ahead(batch, at);
  if (at + 12 >= batch.size()) return;
  prefetch(&labels_[batch[at + 12]]);
  prefetch(&volumes_[labels_[batch[at + 2]]]);
  level_.prefetch_neighbours(batch[at + 2], labels_.data());
}

NodeId Sweeper::apply(std::span<const Move> moves) {
  for (const auto& [node, group] : moves) {
    volumes_[labels_[node]] -= level_.volumes[node];
    volumes_[group] += level_.volumes[node];
    labels_[node] = group;
  }
  return static_cast<NodeId>(moves.size());
}

NodeId Sweeper::sweep(const MoveRule& rule, const Peers& peers) {
  NodeId moves = 0;
  std::vector<Move> chosen;
  for (const std::span<const NodeId> batch : take_batches(rule.key)) {
    level_.with_weights([&](const auto weight) {
      parallel_pieces(context_, batch.size(), level_.grain(level_.size()),
                      [&](std::size_t begin, std::size_t end, int worker) {
                        Scratch& scratch = scratch_.get(worker, waiting_.size());
                        for (std::size_t at = begin; at < end; ++at) {
                          prefetch_ahead(batch, at);
                          choose(batch[at], rule, weight, scratch);
                        }
                      });
    });
    chosen.clear();
    scratch_.for_each([&](Scratch& scratch) {
      chosen.insert(chosen.end(), scratch.moves.begin(), scratch.moves.end());
      scratch.moves.clear();
    });
    if (peers.count() > 1) chosen = peers.joined<Move>(chosen);
    moves += apply(chosen);
  }
  scratch_.for_each([&](Scratch& scratch) {
    for (std::size_t run = 0; run < waiting_.size(); ++run) waiting_[run] |= std::exchange(scratch.waiting[run], 0);
  });
  peers.unite(waiting_);
  return moves;
}

}  // namespace entrain::cpu
