#include "graph/spread_lists.h"

#include <cstring>

namespace entrain {
namespace {

Csr room_for_lists(std::span<const NodeId> degrees, std::span<const int> owners, int owner, bool has_weights) {
  Csr lists;
  lists.offsets.resize(degrees.size() + 1);
  for (NodeId node = 0; node < degrees.size(); ++node)
    lists.offsets[node + 1] = lists.offsets[node] + (owners[node] == owner ? degrees[node] : 0);
  lists.targets.resize(lists.entries());
  lists.weights.resize(has_weights ? lists.entries() : 0);
  return lists;
}

}  // namespace

Array<NodeId> spread_degrees(std::span<const std::uint64_t> offsets, const Peers& peers) {
  Array<NodeId> degrees(offsets.size() - 1);
  for (std::size_t node = 0; node < degrees.size(); ++node) degrees[node] = offsets[node + 1] - offsets[node];
  peers.unite(degrees);
  return degrees;
}

// A list travels as its node, its targets and its weights. Only a few megabytes are on their way at a time.
Csr moved_lists(const ListsView& lists, std::span<const int> owners, const Peers& peers) {
  constexpr std::uint64_t kWordsPerRound = 1 << 20;
  const Array<NodeId> degrees = spread_degrees(lists.offsets, peers);
  const bool has_weights = peers.any(!lists.weights.empty());
  const auto words_of = [&](NodeId node) { return 1 + (has_weights ? 2 : 1) * std::uint64_t{degrees[node]}; };
  const auto is_held = [&](NodeId node) { return lists.offsets[node + 1] > lists.offsets[node]; };
  Csr moved;
  peers.together([&] { moved = room_for_lists(degrees, owners, peers.rank(), has_weights); });
  for (NodeId begin = 0, end = 0; peers.any(begin < degrees.size()); begin = end) {
    std::vector<std::uint64_t> sizes(peers.count());
    for (std::uint64_t words = 0; end < degrees.size() && words < kWordsPerRound; ++end) {
      if (!is_held(end)) continue;
      words += words_of(end);
      sizes[owners[end]] += words_of(end) * sizeof(NodeId);
    }
    Parcels parcels(sizes);
    std::vector<std::uint64_t> filled(peers.count());
    for (NodeId node = begin; node < end; ++node) {
      if (!is_held(node)) continue;
      NodeId* to = &parcels.as<NodeId>(owners[node])[filled[owners[node]]];
      filled[owners[node]] += words_of(node);
      *to++ = node;
      to = std::copy_n(&lists.targets[lists.offsets[node]], degrees[node], to);
      if (has_weights) std::memcpy(to, &lists.weights[lists.offsets[node]], degrees[node] * sizeof(float));
    }
    parcels = peers.exchange(std::move(parcels));
    for (int peer = 0; peer < peers.count(); ++peer) {
      for (auto words = parcels.as<const NodeId>(peer); !words.empty(); words = words.subspan(words_of(words[0]))) {
        const NodeId node = words[0];
        std::copy_n(&words[1], degrees[node], &moved.targets[moved.offsets[node]]);
        if (has_weights)
          std::memcpy(&moved.weights[moved.offsets[node]], &words[1 + degrees[node]], degrees[node] * sizeof(float));
      }
    }
  }
  return moved;
}

}  // namespace entrain
