// Every backend's searches and passes over the edges, against the reference backend's.
#include <cmath>
#include <random>

#include "backend/reference/backend.h"
#include "graph/components.h"
#include "graph/dissimilarity.h"
#include "graph/reweight.h"
#include "sync/fastmap.h"
#include "sync/linkage.h"
#include "tests/backend/engines.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

// Groups with two hubs; a path, which is deep; a clique of very light edges; and a pair.
Csr graph_of_unlike_components(NodeId grouped) {
  std::vector<Edge> edges = planted_edges({grouped, 20, 3, 1});
  for (NodeId leaf = 2; leaf < grouped; leaf += 2) edges.insert(edges.end(), {{0, leaf}, {1, leaf / 3 + 2}});
  NodeId first = grouped;
  for (; first < grouped + 24; ++first) edges.push_back({first, first + 1});
  for (NodeId a = ++first; a < first + 6; ++a) {
    for (NodeId b = first; b < a; ++b) edges.push_back({a, b, 1e-25F});
  }
  edges.push_back({first + 6, first + 7});
  return adjacency_of(first + 8, edges);
}

class Networks : public EngineTest {
 protected:
  Csr graph_ = graph_of_unlike_components(140);
  Partition components_ = connected_components(graph_);
  std::unique_ptr<NetworkEngine> engine_ = backend_->network_engine(graph_, context_);
  std::unique_ptr<NetworkEngine> judge_ = reference::make_backend()->network_engine(graph_, context_);

  // Few distinct values, so that many gaps tie.
  template <class Row>
  void expect_the_same_linkage() {
    std::mt19937 random(1);
    std::vector<Row> rows(graph_.size());
    for (NodeId node = 0; node < rows.size(); ++node) {
      const NodeId group = node / 20;
      for (float& value : rows[node].values) value = static_cast<float>(4UL * group + random() % 3) / 8;
    }
    const std::vector<double> volumes = weighted_degrees(graph_, context_);
    const std::vector<NodeId> labels = linked_clusters(*engine_, engine_->edges_by_gap(rows), volumes, {});
    EXPECT_EQ(labels, linked_clusters(*judge_, judge_->edges_by_gap(rows), volumes, {}));
    EXPECT_EQ(labels[graph_.size() - 3], labels[graph_.size() - 8]) << "the light clique";
  }
};

TEST_P(Networks, SharedNeighboursAgree) { EXPECT_EQ(engine_->shared_neighbours(), judge_->shared_neighbours()); }

TEST_P(Networks, FastMapAgrees) {
  const Array<float> jaccard = jaccard_distances(graph_, judge_->shared_neighbours(), context_);
  for (const Pivots pivots : {Pivots::fresh, Pivots::chained}) {
    const Array<Phases> got = fastmap(*engine_, jaccard, components_, 6, pivots, 1, context_);
    const Array<Phases> wanted = fastmap(*judge_, jaccard, components_, 6, pivots, 1, context_);
    const Array<float> reach = engine_->farthest_neighbours(got);
    const Array<float> wanted_reach = judge_->farthest_neighbours(got);
    for (NodeId node = 0; node < graph_.size(); ++node) {
      ASSERT_LE(squared_distance(got[node], wanted[node]), 1e-8) << node;
      ASSERT_FLOAT_EQ(reach[node], wanted_reach[node]) << node;
    }
  }
}

TEST_P(Networks, BetweennessAgrees) {
  for (const PathSources& sources : {PathSources::all(components_), PathSources::drawn(components_, 33, 1)}) {
    const Array<float> got = engine_->betweenness(components_, sources);
    const Array<float> wanted = judge_->betweenness(components_, sources);
    for (std::size_t arc = 0; arc < got.size(); ++arc) ASSERT_NEAR(got[arc] / wanted[arc], 1, 1e-5) << arc;
    EXPECT_FLOAT_EQ(got[graph_.arc(140 + 11, 140 + 12)], 12 * 13) << "the pairs that an edge of the path parts";
  }
}

TEST_P(Networks, LinkageAgrees) {
  expect_the_same_linkage<Phases>();
  expect_the_same_linkage<Draws>();
}

TEST_P(Networks, CutsAgreeAtAnyScale) {
  std::vector<NodeId> labels = all_nodes(graph_.size());
  for (NodeId& label : labels) label /= 3;
  const std::vector<double> got = engine_->cuts(labels);
  const std::vector<double> wanted = judge_->cuts(labels);
  for (NodeId node = 0; node < graph_.size(); ++node) ASSERT_NEAR(got[node], wanted[node], 1e-6 * wanted[node]) << node;
}

INSTANTIATE_TEST_SUITE_P(Engines, Networks, ::testing::ValuesIn(engines()), engine_name);

}  // namespace
}  // namespace entrain::testing
