#include "quality/complexes.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

namespace entrain {
namespace {

struct Link {
  NodeId slot;
  double cost;
};

// The Hungarian method on sparse links: each row in turn takes the cheapest augmenting path, found by Dijkstra's search
// over costs that the prices keep from being negative. Every row must have a slot that no other can take.
class Assignment {
 public:
  Assignment(const std::vector<std::vector<Link>>& links, std::size_t slot_count)
      : links_(links), held_(links.size()), slots_(slot_count) {
    for (NodeId row = 0; row < links.size(); ++row) assign(row);
  }

  double total_cost() const {
    return std::accumulate(held_.begin(), held_.end(), 0.0,
                           [](double sum, const Link& link) { return sum + link.cost; });
  }

 private:
  struct Slot {
    NodeId owner = kNoNode;
    double price = 0;
    NodeId searched_by = kNoNode;
    bool settled = false;
    double distance = 0;
    NodeId from_row = kNoNode;
    double from_cost = 0;
  };

  void assign(NodeId new_row) {
    using Candidate = std::pair<double, NodeId>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> frontier;
    const auto reach_from = [&](NodeId row, double distance) {
      for (const Link& link : links_[row]) {
        Slot& slot = slots_[link.slot];
        const double through = distance + link.cost + slot.price;
        if (slot.searched_by == new_row && (slot.settled || slot.distance <= through)) continue;
        slot = {slot.owner, slot.price, new_row, false, through, row, link.cost};
        frontier.emplace(through, link.slot);
      }
    };
    std::vector<NodeId> settled;
    for (reach_from(new_row, 0); settled.empty() || slots_[settled.back()].owner != kNoNode;) {
      const NodeId at = frontier.top().second;
      frontier.pop();
      Slot& slot = slots_[at];
      if (std::exchange(slot.settled, true)) continue;
      settled.push_back(at);
      if (slot.owner != kNoNode) reach_from(slot.owner, slot.distance - held_[slot.owner].cost - slot.price);
    }
    for (const NodeId at : settled) slots_[at].price += slots_[settled.back()].distance - slots_[at].distance;
    for (NodeId at = settled.back(), row = kNoNode; row != new_row;) {
      row = slots_[at].owner = slots_[at].from_row;
      at = std::exchange(held_[row], {at, slots_[at].from_cost}).slot;
    }
  }

  const std::vector<std::vector<Link>>& links_;
  std::vector<Link> held_;
  std::vector<Slot> slots_;
};

}  // namespace

ComplexScores complex_scores(const Groups& complexes, const Partition& clusters) {
  const std::vector<NodeId> sizes = group_sizes(clusters.labels, clusters.count);
  std::vector<NodeId> best_of_complex(complexes.size());
  std::vector<NodeId> best_of_cluster(clusters.count);
  std::vector<std::vector<Link>> links(complexes.size());
  double memberships = 0;
  for (const auto [complex, cluster, nodes] : overlaps_of(complexes, complexes.size(), clusters)) {
    best_of_complex[complex] = std::max(best_of_complex[complex], nodes);
    best_of_cluster[cluster] = std::max(best_of_cluster[cluster], nodes);
    memberships += nodes;
    const double shared = nodes;
    links[complex].push_back(
        {cluster, -shared * shared / static_cast<double>(complexes[complex].size()) / sizes[cluster]});
  }
  for (NodeId complex = 0; complex < links.size(); ++complex) links[complex].push_back({clusters.count + complex, 0});

  ComplexScores scores;
  scores.sensitivity = std::accumulate(best_of_complex.begin(), best_of_complex.end(), 0.0) / memberships;
  scores.ppv = std::accumulate(best_of_cluster.begin(), best_of_cluster.end(), 0.0) / memberships;
  scores.accuracy = std::sqrt(scores.sensitivity * scores.ppv);
  scores.mmr = -Assignment(links, clusters.count + links.size()).total_cost() / static_cast<double>(links.size());
  return scores;
}

}  // namespace entrain
