#include "sync/format1_order.h"

#include <numeric>
#include <utility>

#include "graph/contract.h"
#include "graph/reweight.h"
#include "merge/locality_order.h"
#include "support/parallel.h"
#include "support/sparse_sums.h"

namespace entrain {
namespace {

constexpr NodeId kBatchesPerSweep = 32;
constexpr std::size_t kGrain = 256;

class Mover {
 public:
  Mover(const Csr& graph, const Context& context)
      : graph_(graph),
        context_(context),
        labels_(all_nodes(graph.size())),
        degrees_(weighted_degrees(graph, context)),
        volumes_(graph.size()),
        sums_(context) {
    for (NodeId node = 0; node < graph.size(); ++node) volumes_[labels_[node]] += degrees_[node];
    const double total = std::accumulate(degrees_.begin(), degrees_.end(), 0.0);
    penalty_ = total > 0 ? 1 / total : 0;
  }

  // The nodes of a batch all choose before any moves, so threads can't change the outcome. A batch takes every 32nd
  // node, because neighbours often have adjacent numbers and would swap groups if they chose together.
  NodeId sweep() {
    NodeId moves = 0;
    std::vector<NodeId> choices;
    for (NodeId first = 0; first < kBatchesPerSweep; ++first) {
      const auto node_at = [&](std::size_t at) { return static_cast<NodeId>(first + at * kBatchesPerSweep); };
      choices.resize((graph_.size() + kBatchesPerSweep - 1 - first) / kBatchesPerSweep);
      parallel_pieces(context_, choices.size(), kGrain, [&](std::size_t begin, std::size_t end, int worker) {
        auto& sums = sums_.get(worker, graph_.size());
        for (std::size_t at = begin; at < end; ++at) choices[at] = best_group(node_at(at), sums);
      });
      for (std::size_t at = 0; at < choices.size(); ++at) moves += static_cast<NodeId>(move(node_at(at), choices[at]));
    }
    return moves;
  }

  Partition groups() && { return numbered_by_first_node(std::move(labels_)); }

 private:
  NodeId best_group(NodeId node, SparseSums<float>& sums) const {
    graph_.for_each(node, [&](NodeId target, float weight) { sums.add(labels_[target], target == node ? 0 : weight); });
    const double share = degrees_[node] * penalty_;
    NodeId best = labels_[node];
    double best_gain = sums[best] - share * (volumes_[best] - degrees_[node]);
    sums.drain([&](NodeId group, float weight) {
      if (weight <= best_gain) return;  // spares a cache miss on the volume
      const double gain = weight - share * volumes_[group];
      if (gain <= best_gain) return;
      best = group;
      best_gain = gain;
    });
    return best;
  }

  bool move(NodeId node, NodeId group) {
    if (labels_[node] == group) return false;
    volumes_[labels_[node]] -= degrees_[node];
    volumes_[group] += degrees_[node];
    labels_[node] = group;
    return true;
  }

  const Csr& graph_;
  const Context& context_;
  std::vector<NodeId> labels_;
  std::vector<double> degrees_;
  std::vector<double> volumes_;
  double penalty_ = 0;
  PerWorker<SparseSums<float>> sums_;
};

Partition moved_groups(const Csr& graph, const Context& context) {
  constexpr int kSweeps = 3;
  Mover mover(graph, context);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    if (mover.sweep() <= graph.size() / 1000) break;
  }
  return std::move(mover).groups();
}

}  // namespace

std::vector<NodeId> format1_order(const Csr& graph, const Context& context) {
  std::vector<Partition> levels;
  Csr coarse;
  for (const Csr* level = &graph;; level = &coarse) {
    const double total = std::accumulate(level->weights.begin(), level->weights.end(), 0.0);
    if (total == 0) break;
    Partition groups = moved_groups(*level, context);
    if (groups.count > level->size() - level->size() / 50 - 1) break;
    coarse = contract(*level, groups, 1 / total, context);
    levels.push_back(std::move(groups));
  }
  return order_of_levels(graph, levels, context);
}

}  // namespace entrain
