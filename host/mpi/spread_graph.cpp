#include "mpi/spread_graph.h"

#include <fmt/format.h>

#include <bit>
#include <utility>

#include "io/doubts.h"
#include "mpi/dealt_edges.h"
#include "support/hash.h"
#include "support/shares.h"

namespace entrain::mpi {
namespace {

// Nodes are handed out in runs of this many.
constexpr NodeId kRunNodes = 64;

// With about equal numbers of arcs.
Shares owners_of_runs(const Ranks& ranks, const EdgeBatches& batches, NodeId nodes) {
  std::vector<std::uint64_t> own(nodes / kRunNodes + 1, 1);
  for (const EdgeBatch& batch : batches) {
    for (const Edge& edge : batch) ++own[edge.source / kRunNodes], ++own[edge.target / kRunNodes];
  }
  const std::vector<std::uint64_t> all = ranks.joined<std::uint64_t>(own);
  std::vector<std::uint64_t> arcs(own.size());
  for (std::size_t at = 0; at < all.size(); ++at) arcs[at % arcs.size()] += all[at];
  return Shares::balanced(arcs, ranks.count());
}

// Each edge goes to the owners of its ends, a batch of each rank's at a time. So their order is kept.
EdgeBatches own_edges(const Ranks& ranks, EdgeBatches batches, const Shares& owners, NodeId nodes) {
  if (ranks.count() == 1) return batches;
  std::vector<int> owner_of(nodes / kRunNodes + 1);
  for (std::size_t run = 0; run < owner_of.size(); ++run) owner_of[run] = owners.owner_of(run);
  batches.resize(std::ranges::max(ranks.each_of(batches.size())));
  EdgeBatches hands(ranks.count());
  for (EdgeBatch& batch : batches) {
    for (EdgeBatch& hand : hands) hand.clear();
    for (const Edge& edge : batch) {
      const int first = owner_of[edge.source / kRunNodes];
      const int second = owner_of[edge.target / kRunNodes];
      hands[first].push_back(edge);
      if (second != first) hands[second].push_back(edge);
    }
    Parcels parcels = ranks.exchange(Parcels::of(hands));
    ranks.together([&] {
      batch = EdgeBatch();
      batch.reserve(parcels.all_bytes().size() / sizeof(Edge));
      for (int from = 0; from < ranks.count(); ++from)
        batch.insert(batch.end(), parcels.as<Edge>(from).begin(), parcels.as<Edge>(from).end());
    });
  }
  return batches;
}

// The doubt that needs the whole graph, from counts alone: does each node have a loop of weight 0?
bool has_zero_loops(const Ranks& ranks, const EdgeBatches& batches, NodeId nodes) {
  std::vector<std::uint8_t> bits(nodes / 8 + 1);
  std::uint64_t edges = 0;
  std::uint64_t zeros = 0;
  for (const EdgeBatch& batch : batches) {
    edges += batch.size();
    for (const Edge& edge : batch) {
      if (edge.weight == 0 && edge.source == edge.target) bits[edge.source / 8] |= 1U << edge.source % 8;
      zeros += static_cast<std::uint64_t>(edge.weight == 0 && edge.source != edge.target);
    }
  }
  ranks.unite(bits);
  std::uint64_t loops = 0;
  for (const std::uint8_t byte : bits) loops += std::popcount(byte);
  const bool are_others_positive = 2 * ranks.sum(zeros) < ranks.sum(edges) - loops;
  return are_others_positive && nodes >= 8 && loops >= nodes * 9ULL / 10;
}

}  // namespace

SpreadGraph read_spread_graph(const Ranks& ranks, const std::string& path, const Options& options,
                              const Context& context) {
  std::optional<DealtEdges> dealt = read_side_by_side(ranks, path, options, context);
  if (!dealt) dealt = read_on_first(ranks, path, options, context);
  SpreadGraph graph{{}, 0, std::move(dealt->description)};
  Origin& origin = graph.description.origin;
  const auto nodes = static_cast<NodeId>(ranks.sum(ranks.is_first() ? graph.description.names.size() : 0));
  origin.directed = ranks.any(origin.directed);
  if (has_zero_loops(ranks, dealt->batches, nodes) && options.transform == "auto" && origin.transform.empty() &&
      origin.warnings.empty()) {
    context.warn(origin.warnings.emplace_back(path + ": " + std::string(kDistanceDoubt)));
  }

  const Shares owners = owners_of_runs(ranks, dealt->batches, nodes);
  EdgeBatches edges = own_edges(ranks, std::move(dealt->batches), owners, nodes);
  ranks.together([&] {
    const NodeRange own{static_cast<NodeId>(owners.begin(ranks.rank()) * kRunNodes),
                        static_cast<NodeId>(owners.end(ranks.rank()) * kRunNodes)};
    try {
      graph.lists =
          build_adjacency(nodes, std::move(edges), origin.directed ? Direction::directed : Direction::undirected,
                          context, repeats_named(options.repeats), own)
              .adjacency;
    } catch (const InputError& error) {
      throw InputError(path + ": " + error.what());
    }
  });
  graph.edges = ranks.sum(graph.lists.entries()) / 2;
  return graph;
}

std::string fingerprint_of(const SpreadGraph& graph, const Ranks& ranks) {
  std::uint64_t sum = 0;
  for (std::uint64_t node = 0; node < graph.lists.size(); ++node) {
    graph.lists.for_each(node, [&](NodeId target, float weight) {
      sum += mix_bits(mix_bits(node << 32 | target) + std::bit_cast<std::uint32_t>(weight));
    });
  }
  return fmt::format("spread {} {} {}\n", graph.lists.size(), graph.edges, ranks.sum(sum));
}

void gather_entries(const Ranks& ranks, const Csr& lists, const std::function<void(const Edge&)>& visit) {
  constexpr std::size_t kEntriesAtATime = 1 << 16;
  for (int sender = 0; sender < ranks.count(); ++sender) {
    for (NodeId node = 0; ranks.any(ranks.rank() == sender && node < lists.size());) {
      EdgeBatches hands(ranks.count());
      for (; ranks.rank() == sender && node < lists.size() && hands[0].size() < kEntriesAtATime; ++node)
        lists.for_each(node, [&](NodeId target, float weight) { hands[0].push_back({node, target, weight}); });
      Parcels parcels = ranks.exchange(Parcels::of(hands));
      std::ranges::for_each(parcels.as<Edge>(sender), visit);
    }
  }
}

}  // namespace entrain::mpi
