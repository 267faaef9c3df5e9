#include "graph/thinning.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "graph/reweight.h"
#include "support/hash.h"
#include "support/parallel.h"
#include "support/text.h"

namespace entrain {
namespace {

// One order of all edges, the best last. So every component keeps its best edge, and a stranded node's best neighbour
// has a better edge still.
using EdgeRank = std::tuple<float, std::int64_t, std::uint64_t>;

EdgeRank rank_of(const Csr& graph, NodeId node, std::uint64_t arc) {
  const NodeId target = graph.targets[arc];
  const auto [low, high] = std::minmax(node, target);
  return {graph.weights[arc], -static_cast<std::int64_t>(graph.degree(node) + graph.degree(target)),
          mix_bits(std::uint64_t{high} << 32 | low)};
}

// The last edge that each node keeps.
std::vector<EdgeRank> least_ranks(const Csr& graph, std::size_t count, const Context& context) {
  std::vector<EdgeRank> least(graph.size(), {-1, 0, 0});
  parallel_pieces(context, graph.size(), 1024, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    std::vector<EdgeRank> ranks;
    for (std::size_t node = begin; node < end; ++node) {
      if (graph.degree(node) <= count) continue;
      ranks.clear();
      for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) {
        ranks.push_back(rank_of(graph, node, arc));
      }
      const auto last = ranks.end() - static_cast<std::ptrdiff_t>(count);
      std::ranges::nth_element(ranks, last);
      least[node] = *last;
    }
  });
  return least;
}

}  // namespace

void thin_graph(GraphData& graph, std::size_t count, const Context& context) {
  context.progress("thinning");
  const Csr symmetric = graph.origin.directed ? symmetric_graph(graph.adjacency, context) : Csr();
  const Csr& ranked = graph.origin.directed ? symmetric : graph.adjacency;
  const std::vector<EdgeRank> least = least_ranks(ranked, count, context);
  Csr kept;
  std::vector<std::pair<EdgeRank, NodeId>> stranded;
  for (NodeId node = 0; node < ranked.size(); ++node) {
    EdgeRank best{};
    bool has_weight = false;
    for (std::uint64_t arc = ranked.offsets[node]; arc < ranked.offsets[node + 1]; ++arc) {
      const EdgeRank rank = rank_of(ranked, node, arc);
      best = std::max(best, rank);
      if (rank < least[node] || rank < least[ranked.targets[arc]]) continue;
      kept.append(ranked.targets[arc], graph.adjacency.weights[arc]);
      has_weight = has_weight || ranked.weights[arc] > 0;
    }
    if (!has_weight && std::get<float>(best) > 0) stranded.emplace_back(best, node);
    kept.close_list();
  }
  std::ranges::sort(stranded, std::greater());
  for (const auto& [rank, node] : stranded) {
    graph.stranded.nodes.push_back(node);
    ranked.for_each(node, [&](NodeId target, float weight) { graph.stranded.edges.append(target, weight); });
    graph.stranded.edges.close_list();
  }
  graph.origin.past_max_neighbours = (ranked.entries() - kept.entries()) / 2;
  graph.adjacency = std::move(kept);
  if (stranded.empty()) return;
  context.warn(
      fmt::format("--max-neighbours leaves {} without an edge; each joins the cluster of its heaviest neighbours",
                  counted(stranded.size(), "node")));
}

}  // namespace entrain
