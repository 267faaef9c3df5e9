// The stack of levels and the labels on its top. The passes are in modularity_level.cpp and modularity_moves.cpp.
#include "backend/cpu/modularity_engine.h"

#include <numeric>
#include <optional>
#include <utility>

#include "backend/cpu/modularity_moves.h"
#include "graph/list_sorter.h"

namespace entrain::cpu {
namespace {

class CpuModularityEngine final : public ModularityEngine {
 public:
  CpuModularityEngine(const Csr& graph, Weighting weighting, const Context& context, const Peers& peers)
      : context_(context), peers_(peers) {
    levels_.push_back(first_level(graph, weighting, context, peers));
    total_ = std::reduce(top().volumes.begin(), top().volumes.end());
    start_alone();
  }

  NodeId size() const override { return top().size(); }
  std::uint64_t arcs() const override { return top().targets.size(); }

  void flow(std::uint64_t key) override {
    sweeper_.reset();
    labels_ = flow_ends(top(), total_, key, context_);
    number_labels_below(size());
  }

  NodeId sweep(const ModularityGoal& goal, std::uint64_t key) override {
    if (!sweeper_) sweeper_.emplace(top(), labels_, count_, context_);
    is_numbered_ = false;
    return sweeper_->sweep(MoveRule::of(goal, total_, key), peers_);
  }

  NodeId number_groups() override {
    sweeper_.reset();
    if (!is_numbered_) number_labels_below(std::size_t{count_} + size());
    return count_;
  }

  NodeId split_groups() override {
    number_groups();
    label_by_piece(top(), labels_, count_, context_);
    number_labels_below(size());
    return count_;
  }

  void contract(bool keep_level) override {
    number_groups();
    ModularityLevel coarse = peers_.count() == 1 ? contracted(top(), labels_, count_, context_)
                                                 : contracted(with_groups_together(top(), labels_, count_, peers_),
                                                              labels_, count_, context_);
    if (!keep_level) descend();
    coarse.parents = std::move(labels_);
    levels_.push_back(std::move(coarse));
    start_alone();
  }

  void descend() override {
    number_groups();
    Array<NodeId> finer = std::move(levels_.back().parents);
    parallel_for(context_, finer.size(), 1 << 16, [&](std::size_t node) { finer[node] = labels_[finer[node]]; });
    labels_ = std::move(finer);
    levels_.pop_back();
  }

  Partition groups() override {
    number_groups();
    return {{labels_.begin(), labels_.end()}, count_};
  }

  void set_groups(const Partition& groups) override {
    sweeper_.reset();
    labels_.assign(groups.labels.begin(), groups.labels.end());
    count_ = groups.count;
    is_numbered_ = false;
  }

  LevelGraph level_graph() override {
    const ModularityLevel& level = top();
    LevelGraph graph{{}, {level.volumes.begin(), level.volumes.end()}};
    graph.links.offsets.assign(level.offsets.begin(), level.offsets.end());
    graph.links.targets.assign(level.targets.begin(), level.targets.end());
    graph.links.weights = level.own.weights;
    graph.links.weights.resize(arcs(), 1);
    sort_lists(graph.links, context_);
    return graph;
  }

 private:
  const ModularityLevel& top() const { return levels_.back(); }

  void start_alone() {
    labels_ = Array<NodeId>(count_ = size());
    std::iota(labels_.begin(), labels_.end(), 0);
    is_numbered_ = true;
  }

  void number_labels_below(std::size_t bound) {
    Array<NodeId> numbers(bound, kNoNode);
    NodeId count = 0;
    for (NodeId& label : labels_) {
      NodeId& number = numbers[label];
      label = number = std::min(number, count);
      count += static_cast<NodeId>(number == count);
    }
    count_ = count;
    is_numbered_ = true;
  }

  const Context& context_;
  const Peers& peers_;
  std::vector<ModularityLevel> levels_;
  Units total_ = 0;
  Array<NodeId> labels_;
  NodeId count_ = 0;  // when the groups were last numbered
  bool is_numbered_ = true;
  std::optional<Sweeper> sweeper_;
};

}  // namespace

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting, const Context& context,
                                                         const Peers& peers) {
  return std::make_unique<CpuModularityEngine>(graph, weighting, context, peers);
}

}  // namespace entrain::cpu
