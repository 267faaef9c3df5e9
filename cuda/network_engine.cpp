#include "cuda/network_kernels.h"
#include "cuda/sync_engines.h"

namespace entrain::gpu {
namespace {

class GpuNetwork final : public NetworkEngine {
 public:
  GpuNetwork(const Csr& graph, Device& device, const Context& context)
      : device_(device),
        context_(context),
        offsets_(device, graph.offsets),
        sources_(device, graph.entries()),
        targets_(device, graph.targets),
        weights_(device, graph.weights),
        graph_{graph.size(), graph.entries(), offsets_.data(), sources_.data(), targets_.data(), weights_.data()} {
    fill_sources(device, graph_, sources_.data());
  }

  Array<std::uint32_t> shared_neighbours() override { return count_shared_neighbours(device_, graph_).to_array(); }

  std::unique_ptr<Embedding> embedding(std::span<const float> jaccard, const Partition& components) override {
    return make_embedding(device_, graph_, jaccard, components, context_);
  }

  Array<float> farthest_neighbours(std::span<const Phases> phases) override {
    return farthest_squares(device_, graph_, Buffer(device_, phases).data()).to_array();
  }

  Array<float> betweenness(const Partition& components, const PathSources& sources) override {
    return find_betweenness(device_, graph_, components, sources, context_).to_array();
  }

  std::span<const Edge> edges_by_gap(std::span<const Phases> phases) override {
    return edges_ = joining_edges(device_, graph_, Buffer(device_, phases).data()).download();
  }

  std::span<const Edge> edges_by_gap(std::span<const Draws> rates) override {
    return edges_ = joining_edges(device_, graph_, Buffer(device_, rates).data()).download();
  }

  std::vector<double> weights_across(std::span<const MergeLink> links, NodeId merges) override {
    return sum_across(device_, graph_, Buffer(device_, links).data(), merges).download();
  }

  std::vector<double> cuts(std::span<const NodeId> labels) override {
    return sum_cuts(device_, graph_, Buffer(device_, labels).data()).download();
  }

 private:
  Device& device_;
  const Context& context_;
  Buffer<std::uint64_t> offsets_;
  Buffer<NodeId> sources_;
  Buffer<NodeId> targets_;
  Buffer<float> weights_;
  NetworkView graph_;
  std::vector<Edge> edges_;
};

}  // namespace

std::unique_ptr<NetworkEngine> make_network_engine(const Csr& graph, Device& device, const Context& context) {
  return std::make_unique<GpuNetwork>(graph, device, context);
}

}  // namespace entrain::gpu
