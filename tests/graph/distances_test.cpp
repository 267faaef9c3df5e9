// RSGC's dissimilarities and the edge betweenness, against the paper and against their definitions.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <set>

#include "graph/betweenness.h"
#include "graph/components.h"
#include "graph/dissimilarity.h"
#include "graph/shared_neighbours.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

Array<float> transitive_distances(const Csr& graph, NodeId source) {
  const Context context(2);
  const Array<float> jaccard = jaccard_distances(graph, shared_neighbours(graph, context), context);
  return TransitiveDistance(graph, jaccard, context).from(std::array{source});
}

struct ShortestPaths {
  std::vector<NodeId> order;
  std::vector<int> hops;
  std::vector<double> counts;

  ShortestPaths(const Csr& graph, NodeId source) : order{source}, hops(graph.size(), -1), counts(graph.size()) {
    hops[source] = 0;
    counts[source] = 1;
    for (std::size_t at = 0; at < order.size(); ++at) {
      const NodeId node = order[at];
      for (const NodeId next : graph.targets_of(node)) {
        if (hops[next] < 0) order.push_back(next), hops[next] = hops[node] + 1;
        if (hops[next] == hops[node] + 1) counts[next] += counts[node];
      }
    }
  }
};

double jaccard_by_sets(const Csr& graph, NodeId a, NodeId b) {
  std::set<NodeId> either{a, b};
  for (const NodeId node : {a, b}) either.insert(graph.targets_of(node).begin(), graph.targets_of(node).end());
  const std::size_t both = graph.degree(a) + graph.degree(b) + 2 - either.size();
  return 1 - static_cast<double>(both) / static_cast<double>(either.size());
}

TEST(TransitiveDistance, GivesFigure1OfThePaper) {
  const Csr graph =
      adjacency_of(8, {{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {2, 4}, {3, 4}, {3, 5}, {4, 5}, {5, 6}, {5, 7}});
  const Array<float> distances = transitive_distances(graph, 0);
  const std::array published{0.0F, 0.25F, 0.40F, 0.67F, 0.83F, 1.24F, 1.84F, 1.84F};
  EXPECT_THAT(distances, ::testing::Pointwise(::testing::FloatNear(0.005F), published));
  RecordProperty("distances", fmt::format("{:.2f}", fmt::join(distances, " ")));  // bench/ tabulates them
}

TEST(TransitiveDistance, FollowsItsDefinition) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const Csr graph = planted_graph({300, 15, 1 + static_cast<int>(seed % 3), static_cast<int>(seed % 2), seed});
    const ShortestPaths paths(graph, seed);
    std::vector<double> wanted(graph.size(), HUGE_VAL);
    for (const NodeId node : paths.order) {
      if (paths.hops[node] <= 2) wanted[node] = jaccard_by_sets(graph, seed, node);
      for (const NodeId nearer : graph.targets_of(node)) {
        if (paths.hops[node] <= 2 || paths.hops[nearer] != paths.hops[node] - 1) continue;
        wanted[node] = std::min(wanted[node], wanted[nearer] + jaccard_by_sets(graph, nearer, node));
      }
    }
    const Array<float> found = transitive_distances(graph, seed);
    for (NodeId node = 0; node < graph.size(); ++node) {
      ASSERT_NEAR(std::min<double>(found[node], 1e3), std::min(wanted[node], 1e3), 1e-5) << seed << " " << node;
    }
  }
}

TEST(Betweenness, CountsEveryPairsShortestPaths) {
  const Context context(2);
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Csr graph = adjacency_of(72, planted_edges({70, 35, 2, static_cast<int>(seed % 2), seed}));
    std::vector<ShortestPaths> from;
    for (NodeId node = 0; node < graph.size(); ++node) from.emplace_back(graph, node);
    const Partition components = connected_components(graph);
    const Array<float> exact = betweenness(graph, components, PathSources::all(components), context);
    const Array<float> from_all = betweenness(graph, components, PathSources::drawn(components, 70, seed), context);
    for (NodeId a = 0; a < graph.size(); ++a) {
      for (const NodeId b : graph.targets_of(a)) {
        double wanted = 0;
        for (const NodeId s : from[a].order) {
          for (const NodeId t : from[a].order) {
            if (from[s].hops[a] + 1 + from[b].hops[t] != from[s].hops[t]) continue;
            wanted += from[s].counts[a] * from[b].counts[t] / from[s].counts[t];
          }
        }
        ASSERT_NEAR(exact[graph.arc(a, b)], wanted, 1e-6 * wanted);
        ASSERT_NEAR(from_all[graph.arc(a, b)], wanted, 1e-5 * wanted);
      }
    }
  }
}

TEST(Betweenness, ASampleHasTheRightTotalAndNoZero) {
  const Context context(2);
  const Csr graph = planted_graph({1000, 50, 4, 1});
  const Partition components = connected_components(graph);
  const auto total = [](const Array<float>& values) { return std::accumulate(values.begin(), values.end(), 0.0); };
  const Array<float> sampled = betweenness(graph, components, PathSources::drawn(components, 100, 1), context);
  EXPECT_NEAR(total(sampled) / total(betweenness(graph, components, PathSources::all(components), context)), 1, 0.02);
  EXPECT_GE(*std::ranges::min_element(sampled), 1);
}

TEST(Betweenness, SurvivesMorePathsThanAFloatCanCount) {
  std::vector<Edge> diamonds;
  for (NodeId at = 0; at < 600; at += 3) {
    diamonds.insert(diamonds.end(), {{at, at + 1}, {at, at + 2}, {at + 1, at + 3}, {at + 2, at + 3}});
  }
  const Context context(1);
  const Csr graph = adjacency_of(601, diamonds);
  const Array<float> values =
      betweenness(graph, connected_components(graph), PathSources::drawn(connected_components(graph), 601, 1), context);
  // Half of the paths between the 301 nodes before a middle diamond and the 298 after it; and those of its own side.
  const double wanted = 301 * 298 / 2.0 + 301 + 0.5;
  EXPECT_NEAR(values[graph.arc(300, 301)], wanted, 1e-3 * wanted);
}

}  // namespace
}  // namespace entrain::testing
