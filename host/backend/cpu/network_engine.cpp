#include "backend/cpu/network_engine.h"

#include <cmath>
#include <utility>

#include "graph/shared_neighbours.h"
#include "support/parallel.h"
#include "support/prefetch.h"

namespace entrain::cpu {
namespace {

class CpuNetwork final : public NetworkEngine {
 public:
  CpuNetwork(const Csr& graph, const Context& context) : graph_(graph), context_(context) {}

  Array<std::uint32_t> shared_neighbours() override { return entrain::shared_neighbours(graph_, context_); }

  std::unique_ptr<Embedding> embedding(std::span<const float> jaccard, const Partition& components) override {
    return make_embedding(graph_, jaccard, components, context_);
  }

  Array<float> farthest_neighbours(std::span<const Phases> phases) override {
    Array<float> squares(graph_.size());
    parallel_for(context_, graph_.size(), 1024, [&](std::size_t node) {
      float farthest = 0;
      for (std::uint64_t arc = graph_.offsets[node]; arc < graph_.offsets[node + 1]; ++arc) {
        prefetch(&phases[graph_.targets[std::min(arc + 24, graph_.entries() - 1)]]);
        farthest = std::max(farthest, squared_distance(phases[node], phases[graph_.targets[arc]]));
      }
      squares[node] = farthest;
    });
    return squares;
  }

  Array<float> betweenness(const Partition& components, const PathSources& sources) override {
    return entrain::betweenness(graph_, components, sources, context_);
  }

  std::span<const Edge> edges_by_gap(std::span<const Phases> phases) override {
    return sorted_edges(phases, [](const Phases& a, const Phases& b) { return std::sqrt(squared_distance(a, b)); });
  }

  std::span<const Edge> edges_by_gap(std::span<const Draws> rates) override {
    return sorted_edges(rates, [](const Draws& a, const Draws& b) { return gap_between(a, b); });
  }

  std::vector<double> weights_across(std::span<const MergeLink> links, NodeId merges) override {
    list_edges();
    parallel_for(context_, edges_.size(), 1 << 14, [&](std::size_t at) {
      sorted_[at] = {merge_between(links.data(), edges_[at].source, edges_[at].target), 0, edges_[at].weight};
    });
    std::vector<double> weights(merges);
    for (const Edge& edge : sorted_) weights[edge.source] += edge.weight;
    return weights;
  }

  std::vector<double> cuts(std::span<const NodeId> labels) override {
    std::vector<double> cuts(graph_.size());
    parallel_for(context_, graph_.size(), 4096, [&](std::size_t node) {
      double cut = 0;
      graph_.for_each(node, [&](NodeId target, float weight) {
        cut += weight * static_cast<float>(labels[target] != labels[node]);
      });
      cuts[node] = cut;
    });
    return cuts;
  }

 private:
  // Not before they are needed, when the searches have freed their memory.
  void list_edges() {
    if (!edges_.empty()) return;
    grades_.resize(graph_.entries() / 2);
    sorted_.resize(grades_.size());
    edges_.reserve(grades_.size());
    for (NodeId node = 0; node < graph_.size(); ++node) {
      graph_.for_each(node, [&](NodeId target, float weight) {
        if (node < target) edges_.push_back({node, target, weight});
      });
    }
  }

  template <class Row, class Gap>
  std::span<const Edge> sorted_edges(std::span<const Row> rows, const Gap& gap) {
    constexpr std::size_t kPiece = 1 << 18;
    list_edges();
    parallel_pieces(context_, edges_.size(), 1 << 14, [&](std::size_t begin, std::size_t end, int /*worker*/) {
      constexpr std::size_t kAhead = 16;
      for (std::size_t at = begin; at < end; ++at) {
        if (at + kAhead < end) prefetch(&rows[edges_[at + kAhead].target]);
        grades_[at] = grade_of(gap(rows[edges_[at].source], rows[edges_[at].target]));
      }
    });
    std::vector<std::array<std::uint64_t, kGrades>> places(edges_.size() / kPiece + 1);
    parallel_for(context_, edges_.size(), kPiece, [&](std::size_t at) { ++places[at / kPiece][grades_[at]]; });
    std::uint64_t next = 0;
    for (std::uint32_t grade = 0; grade < kGrades; ++grade) {
      for (auto& piece : places) next += std::exchange(piece[grade], next);
    }
    parallel_for(context_, edges_.size(), kPiece,
                 [&](std::size_t at) { sorted_[places[at / kPiece][grades_[at]]++] = edges_[at]; });
    return sorted_;
  }

  const Csr& graph_;
  const Context& context_;
  Array<Edge> edges_;
  Array<std::uint16_t> grades_;
  Array<Edge> sorted_;
};

}  // namespace

std::unique_ptr<NetworkEngine> make_network_engine(const Csr& graph, const Context& context) {
  return std::make_unique<CpuNetwork>(graph, context);
}

}  // namespace entrain::cpu
