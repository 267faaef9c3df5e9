// The modularity engine by its definition: one thread, a map for each sum, and no short cuts.
#include "backend/reference/modularity_engine.h"

#include <map>
#include <numeric>
#include <utility>

#include "graph/components.h"

namespace entrain::reference {
namespace {

using Links = std::map<NodeId, Units>;

class PlainModularityEngine final : public ModularityEngine {
 public:
  PlainModularityEngine(const Csr& graph, Weighting weighting) : levels_(1) {
    const float lightest = graph.entries() == 0 ? 0 : std::ranges::min(graph.weights);
    const auto whole = WeightScale::of(lightest, heaviest_of(graph.weights), graph.entries(), weighting);
    top().links = graph;
    top().volumes.resize(graph.size());
    for (float& weight : top().links.weights) weight = whole(weight);
    for (NodeId node = 0; node < graph.size(); ++node) {
      for (const float weight : top().links.weights_of(node)) top().volumes[node] += static_cast<Units>(weight);
      total_ += top().volumes[node];
    }
    start_from({all_nodes(graph.size()), graph.size()});
  }

  NodeId size() const override { return levels_.back().links.size(); }
  std::uint64_t arcs() const override { return levels_.back().links.entries(); }

  void flow(std::uint64_t key) override {
    const Csr& links = top().links;
    const auto pull = [&](NodeId node) -> Units { return pull_of(node, links.degree(node), key); };
    labels_ = all_nodes(size());
    for (int step = 0; step < kFlowSteps; ++step) {
      std::vector<Units> masses(size());
      for (NodeId node = 0; node < size(); ++node) masses[labels_[node]] += pull(node) * top().volumes[node];
      std::vector<NodeId> next = labels_;
      for (NodeId node = 0; node < size(); ++node) {
        Links flows = links_of(node, pull);
        // As in MCL, a node has a loop as heavy as its heaviest edge.
        const Units own = flows[labels_[node]] + static_cast<Units>(heaviest_of(links.weights_of(node))) * pull(node);
        const Mover mover = MoveRule::of_flow(step, total_, key).mover(top().volumes[node], own, masses[labels_[node]]);
        if (const Offer best = best_offer(node, mover, flows, masses); best != 0) next[node] = mover.group_of(best);
      }
      labels_ = std::move(next);
    }
    number_groups();
  }

  NodeId sweep(const ModularityGoal& goal, std::uint64_t key) override {
    const std::vector<bool> visited = std::exchange(waiting_, std::vector<bool>(size()));
    NodeId moves = 0;
    for (unsigned batch = 0; batch < kBatches; ++batch) {
      std::vector<Units> volumes(std::size_t{count_} + size());
      for (NodeId node = 0; node < size(); ++node) volumes[labels_[node]] += top().volumes[node];
      std::vector<NodeId> next = labels_;
      for (NodeId node = 0; node < size(); ++node) {
        if (!visited[node] || batch_of(node, key) != batch || top().links.degree(node) == 0) continue;
        next[node] = best_group(node, MoveRule::of(goal, total_, key), volumes);
        if (next[node] == labels_[node]) continue;
        ++moves;
        waiting_[node] = true;
        for (const NodeId target : top().links.targets_of(node)) {
          if (labels_[target] != next[node]) waiting_[target] = true;
        }
      }
      labels_ = std::move(next);
    }
    return moves;
  }

  NodeId number_groups() override {
    std::map<NodeId, NodeId> numbers;
    for (NodeId& label : labels_) label = numbers.try_emplace(label, numbers.size()).first->second;
    start_from({labels_, static_cast<NodeId>(numbers.size())});
    return count_;
  }

  NodeId split_groups() override {
    labels_ = connected_pieces(top().links, labels_).labels;
    return number_groups();
  }

  void contract(bool keep_level) override {
    const Members members(groups());
    Stratum coarse{{}, std::vector<Units>(count_), labels_};
    for (NodeId group = 0; group < count_; ++group) {
      Links sums;
      for (const NodeId node : members[group]) {
        coarse.volumes[group] += top().volumes[node];
        for (const auto& [other, link] : links_of(node, unit_pull)) sums[other] += link;
      }
      for (const auto& [other, link] : sums) {
        if (other != group && link > 0) coarse.links.append(other, static_cast<float>(link));
      }
      coarse.links.close_list();
    }
    if (!keep_level) {
      coarse.parents = handed_down();
      levels_.pop_back();
    }
    levels_.push_back(std::move(coarse));
    start_from({all_nodes(size()), size()});
  }

  void descend() override {
    number_groups();
    Partition finer{handed_down(), count_};
    levels_.pop_back();
    start_from(std::move(finer));
  }

  Partition groups() override {
    number_groups();
    return {labels_, count_};
  }

  void set_groups(const Partition& groups) override { start_from(groups); }

  LevelGraph level_graph() override { return {top().links, {top().volumes.begin(), top().volumes.end()}}; }

 private:
  struct Stratum {
    Csr links;
    std::vector<Units> volumes;
    std::vector<NodeId> parents;  // of the nodes one level down
  };

  Stratum& top() { return levels_.back(); }

  static Units unit_pull(NodeId /*node*/) { return 1; }

  void start_from(Partition groups) {
    labels_ = std::move(groups.labels);
    count_ = groups.count;
    waiting_.assign(size(), true);
  }

  std::vector<NodeId> handed_down() {
    std::vector<NodeId> labels = top().parents;
    for (NodeId& label : labels) label = labels_[label];
    return labels;
  }

  template <class Pull>
  Links links_of(NodeId node, const Pull& pull) {
    Links links;
    top().links.for_each(node, [&](NodeId target, float weight) {
      links[labels_[target]] += static_cast<Units>(weight) * pull(target);
    });
    return links;
  }

  Offer best_offer(NodeId node, const Mover& mover, const Links& links, std::span<const Units> volumes) const {
    Offer best = 0;
    for (const auto& [group, link] : links) {
      if (group != labels_[node] && link > 0) best = std::max(best, mover.offer(group, link, volumes[group]));
    }
    return best;
  }

  NodeId best_group(NodeId node, const MoveRule& rule, std::span<const Units> volumes) {
    Links links = links_of(node, unit_pull);
    const Units volume = top().volumes[node];
    const Mover mover = rule.mover(volume, links[labels_[node]], volumes[labels_[node]] - volume);
    Offer best = best_offer(node, mover, links, volumes);
    // Each node has a spare label, under which it can leave to be alone.
    if (const NodeId spare = count_ + node; volumes[spare] == 0) best = std::max(best, mover.offer(spare, 0, 0));
    return best == 0 ? labels_[node] : mover.group_of(best);
  }

  std::vector<Stratum> levels_;
  Units total_ = 0;
  std::vector<NodeId> labels_;
  NodeId count_ = 0;  // when the groups were last numbered
  std::vector<bool> waiting_;
};

}  // namespace

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting) {
  return std::make_unique<PlainModularityEngine>(graph, weighting);
}

}  // namespace entrain::reference
