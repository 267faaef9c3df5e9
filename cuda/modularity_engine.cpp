// The stack of levels and the labels on its top, all on the device. Between calls only counts come back.
#include "cuda/modularity_engine.h"

#include <optional>
#include <utility>

#include "cuda/modularity_kernels.h"
#include "graph/list_sorter.h"

namespace entrain::gpu {
namespace {

class GpuModularityEngine final : public ModularityEngine {
 public:
  GpuModularityEngine(const Csr& graph, Weighting weighting, Device& device, const Context& context)
      : device_(device), context_(context) {
    const std::span offsets(reinterpret_cast<const Count*>(graph.offsets.data()), graph.offsets.size());
    levels_.push_back(
        {{device, offsets}, {device, graph.targets}, {device, graph.weights}, {device, graph.size()}, {}});
    total_ = weigh_level(device, levels_.back(), weighting);
    start_alone();
  }

  NodeId size() const override { return top().size; }
  std::uint64_t arcs() const override { return top().arcs; }

  void flow(std::uint64_t key) override { start_from_nodes(flow_ends(device_, top(), total_, key)); }

  NodeId sweep(const ModularityGoal& goal, std::uint64_t key) override {
    context_.throw_if_cancelled();
    if (!sweeps_) {
      sweeps_ = {count_, group_volumes(device_, top(), labels_.data(), label_bound()), {device_, size()}};
      sweeps_->idle.zero();
    }
    is_numbered_ = false;
    return sweep_level(device_, top(), labels_.data(), *sweeps_, MoveRule::of(goal, total_, key));
  }

  NodeId number_groups() override {
    sweeps_.reset();
    if (!std::exchange(is_numbered_, true)) count_ = number_labels(device_, labels_, label_bound());
    return count_;
  }

  NodeId split_groups() override {
    start_from_nodes(piece_roots(device_, top(), labels_.data()));
    return count_;
  }

  void contract(bool keep_level) override {
    number_groups();
    DeviceLevel coarse = contracted(device_, top(), labels_.data(), count_);
    if (!keep_level) descend();
    coarse.parents = std::move(labels_);
    levels_.push_back(std::move(coarse));
    start_alone();
  }

  void descend() override {
    number_groups();
    look_up(device_, levels_.back().parents, labels_.data());
    labels_ = std::move(levels_.back().parents);
    levels_.pop_back();
  }

  Partition groups() override {
    number_groups();
    return {labels_.download(), count_};
  }

  void set_groups(const Partition& groups) override {
    sweeps_.reset();
    labels_ = Buffer<NodeId>(device_, groups.labels);
    count_ = groups.count;
    is_numbered_ = false;
  }

  LevelGraph level_graph() override {
    const auto fetch = [](const auto& buffer, auto& list) {
      const auto values = buffer.download();
      list.assign(values.begin(), values.end());
    };
    LevelGraph graph;
    fetch(levels_.back().offsets, graph.links.offsets);
    fetch(levels_.back().targets, graph.links.targets);
    fetch(levels_.back().weights, graph.links.weights);
    fetch(levels_.back().volumes, graph.volumes);
    sort_lists(graph.links, context_);
    return graph;
  }

 private:
  LevelView top() const { return levels_.back().view(); }
  std::size_t label_bound() const { return std::size_t{count_} + size(); }

  void start_alone() {
    labels_ = own_labels(device_, count_ = size());
    is_numbered_ = true;
  }

  // Each label is a node.
  void start_from_nodes(Buffer<NodeId> labels) {
    labels_ = std::move(labels);
    count_ = 0;
    is_numbered_ = false;
    number_groups();
  }

  Device& device_;
  const Context& context_;
  std::vector<DeviceLevel> levels_;
  Units total_ = 0;
  Buffer<NodeId> labels_;
  NodeId count_ = 0;  // when the groups were last numbered
  bool is_numbered_ = true;
  std::optional<SweepState> sweeps_;
};

}  // namespace

std::unique_ptr<ModularityEngine> make_modularity_engine(const Csr& graph, Weighting weighting, Device& device,
                                                         const Context& context) {
  return std::make_unique<GpuModularityEngine>(graph, weighting, device, context);
}

}  // namespace entrain::gpu
