#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "backend/cpu/backend.h"
#include "graph/build.h"
#include "graph/components.h"
#include "graph/contract.h"
#include "graph/list_sorter.h"
#include "graph/shared_neighbours.h"
#include "merge/locality_order.h"
#include "support/name_index.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

using Arcs = std::map<std::pair<NodeId, NodeId>, float>;

Csr csr_of(NodeId node_count, const Arcs& arcs) {
  Csr csr;
  auto arc = arcs.begin();
  for (NodeId node = 0; node < node_count; ++node) {
    for (; arc != arcs.end() && arc->first.first == node; ++arc) csr.append(arc->first.second, arc->second);
    csr.close_list();
  }
  return csr;
}

TEST(BuildAdjacency, MatchesAMapOfTheHeaviestArcs) {
  for (const NodeId nodes : {1U, 2U, 64U, 3000U, 70000U}) {
    for (const Direction direction : {Direction::undirected, Direction::directed}) {
      EdgeBatches batches;
      Arcs expected;
      std::uint64_t loops = 0;
      for (const Edge& edge : planted_edges({nodes, 10, nodes > 3000 ? 1 : 12, 1})) {
        append_edge(batches, edge);
        loops += static_cast<std::uint64_t>(edge.source == edge.target);
        if (edge.source == edge.target) continue;
        float& forward = expected[{edge.source, edge.target}];
        float& backward = expected[{edge.target, edge.source}];
        forward = std::max(forward, edge.weight);
        if (direction == Direction::undirected) backward = forward;
      }
      const BuiltAdjacency built = build_adjacency(nodes, batches, direction, Context(3));
      EXPECT_TRUE(identical(built.adjacency, csr_of(nodes, expected))) << nodes;
      EXPECT_EQ(built.loops, loops);
    }
  }
}

TEST(NameIndex, NumbersNamesOfEveryLengthByFirstAppearance) {
  std::mt19937 random(1);
  NameIndex index;
  std::map<std::string, NodeId> expected;
  for (int draw = 0; draw < 30000; ++draw) {
    std::string name(1 + random() % 16, 'a');
    for (char& letter : name) letter = random() % 2 == 0 ? 'a' : '\xff';
    const NodeId node = expected.emplace(name, expected.size()).first->second;
    ASSERT_EQ(index.find_or_add(name), node);
    ASSERT_EQ(index.names()[node], name);
  }
  EXPECT_EQ(index.find("bbbb"), kNoNode);
}

TEST(NameIndex, KeepsApartNamesThatSpellOneNumber) {
  const std::vector<std::string> prefixes{"", "", "", "n", "n0", "0", "-", "+", " "};
  for (const std::string first : {"7", "n7", "n07", "x"}) {
    std::mt19937 random(1);
    NameIndex index;
    std::map<std::string, NodeId> expected{{first, index.find_or_add(first)}};
    for (int draw = 0; draw < 60000; ++draw) {
      // Large numbers come before the array reaches them, and again after.
      const std::uint32_t number = random() % (draw % 8 == 0 ? 2'000'000'000 : 40'000) >> random() % 3 * 5;
      const std::string name =
          prefixes[random() % prefixes.size()] + std::to_string(number) + (draw % 99 == 0 ? ":" : "");
      const NodeId node = expected.emplace(name, expected.size()).first->second;
      ASSERT_EQ(index.find_or_add(name), node) << name;
    }
    for (const auto& [name, node] : expected) ASSERT_EQ(index.find(name), node) << name;
  }
}

TEST(ListSorter, IsAStableSortAtEveryLength) {
  std::mt19937 random(1);
  ListSorter sorter;
  for (std::size_t length = 0; length < 3000; length += 1 + length / 16) {
    for (const int bits : {1, 9, 17, 31}) {
      std::vector<ListEntry> list(length);
      for (std::size_t at = 0; at < length; ++at) {
        list[at] = {static_cast<NodeId>(random() >> (32 - bits)), static_cast<float>(at)};
      }
      std::vector<ListEntry> expected = list;
      std::ranges::stable_sort(expected, {}, &ListEntry::target);
      const auto same = [](ListEntry a, ListEntry b) { return a.target == b.target && a.weight == b.weight; };
      ASSERT_TRUE(std::ranges::equal(sorter.sorted(list, bits), expected, same)) << length << " of " << bits;
    }
  }
}

TEST(Components, AreNumberedLargestFirstThenByFirstNode) {
  const Partition found = connected_components(adjacency_of(8, {{1, 7}, {2, 6}, {6, 3, 0}, {4, 5}}));
  EXPECT_EQ(found.labels, (std::vector<NodeId>{3, 1, 0, 0, 2, 2, 0, 1}));
  EXPECT_EQ(found.count, 4);
}

TEST(Contract, SumsEdgesBetweenAndWithinGroups) {
  const Csr coarse = contract(adjacency_of(4, {{0, 1, 1}, {1, 2, 2}, {0, 3, 4}}), {{0, 0, 1, 1}, 2}, 0.5, Context(1));
  EXPECT_TRUE(identical(coarse, csr_of(2, {{{0, 0}, 1}, {{0, 1}, 3}, {{1, 0}, 3}})));
}

TEST(SharedNeighbours, MatchesTheIntersectionOfTheLists) {
  const Csr graph = planted_graph({600, 30, 6, 1});
  const Array<std::uint32_t> counts = shared_neighbours(graph, Context(3));
  for (NodeId node = 0, arc = 0; node < graph.size(); ++node) {
    for (const NodeId other : graph.targets_of(node)) {
      std::vector<NodeId> both;
      std::ranges::set_intersection(graph.targets_of(node), graph.targets_of(other), std::back_inserter(both));
      ASSERT_EQ(counts[arc++], both.size());
    }
  }
}

TEST(LocalityOrder, BringsShuffledGroupsTogetherOnAnyNumberOfThreads) {
  constexpr NodeId kNodes = 20000;
  constexpr NodeId kGroupSize = 50;
  std::vector<NodeId> shuffled = all_nodes(kNodes);
  std::shuffle(shuffled.begin(), shuffled.end(), std::mt19937(1));
  std::vector<Edge> edges = planted_edges({kNodes, kGroupSize, 8, 1});
  for (Edge& edge : edges) edge = {shuffled[edge.source], shuffled[edge.target], edge.weight};
  const Csr graph = adjacency_of(kNodes, edges);

  std::vector<NodeId> order = locality_order(graph, *cpu::make_backend(), Context(1));
  EXPECT_EQ(order, locality_order(graph, *cpu::make_backend(), Context(5)));
  const std::vector<NodeId> planted = inverse_of(shuffled);
  NodeId changes = 0;
  for (NodeId at = 1; at < kNodes; ++at) {
    changes += static_cast<NodeId>(planted[order[at]] / kGroupSize != planted[order[at - 1]] / kGroupSize);
  }
  EXPECT_LT(changes, 2 * kNodes / kGroupSize);
  std::ranges::sort(order);
  EXPECT_EQ(order, all_nodes(kNodes));
}

TEST(LocalityOrder, MovesHubsToTheFrontOfTheirWindowAndKeepsTheRestInOrder) {
  constexpr NodeId kNodes = kHubWindow + 1000;
  constexpr NodeId kStarSize = 100;
  std::vector<Edge> edges;
  for (NodeId node = 0; node < kNodes; ++node) {
    if (node % kStarSize != 0) edges.push_back({node, node / kStarSize * kStarSize, 1});
  }
  std::vector<NodeId> expected = all_nodes(kNodes);
  std::ranges::stable_sort(expected, {},
                           [](NodeId node) { return std::pair(node / kHubWindow, node % kStarSize != 0); });
  EXPECT_EQ(with_hubs_first(adjacency_of(kNodes, edges), all_nodes(kNodes)), expected);
}

}  // namespace
}  // namespace entrain::testing
