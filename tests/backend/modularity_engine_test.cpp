// Every modularity engine against the reference engine. Sums are exact, so the labels must be equal after each call.
#include <cmath>
#include <random>

#include "backend/reference/backend.h"
#include "graph/components.h"
#include "quality/cuts.h"
#include "tests/backend/engines.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

enum class Weights { equal, spread, with_zeros };

// Planted groups; degrees on both sides of a vector and a warp; a hub; and last, a node without edges.
Csr graph_for_moves(Weights weights, unsigned seed) {
  constexpr NodeId kNodes = 600;
  std::vector<Edge> edges = planted_edges({kNodes, 20, 3, 1, seed});
  NodeId centre = kNodes;
  for (const NodeId degree : {1, 2, 8, 9, 16, 17, 32, 33, 64, 65, 257, 600}) {
    for (NodeId leaf = 0; leaf < degree; ++leaf) edges.push_back({centre, (leaf + 37 * centre) % kNodes});
    ++centre;
  }
  std::mt19937 random(seed);
  for (Edge& edge : edges) {
    edge.weight = weights == Weights::equal ? 1 : std::exp(std::uniform_real_distribution(-4.0F, 4.0F)(random));
    if (weights == Weights::with_zeros && random() % 4 == 0) edge.weight = random() % 2 == 0 ? 0 : 1e-30F;
  }
  return adjacency_of(centre + 1, edges);
}

// Makes each call on an engine and on the reference.
class EnginePair {
 public:
  EnginePair(Backend& backend, const Csr& graph, Weighting weighting, const Context& context)
      : tested_(backend.modularity_engine(graph, weighting, context)),
        expected_(reference::make_backend()->modularity_engine(graph, weighting, context)) {}

  template <class Call>
  void both(const Call& call) {
    call(*tested_);
    call(*expected_);
  }

  template <class Call>
  void expect_equal(const Call& call) {
    EXPECT_EQ(call(*tested_), call(*expected_));
  }

  void expect_same_groups() {
    expect_equal([](ModularityEngine& engine) { return engine.groups().labels; });
  }

  void sweep_thrice(const ModularityGoal& goal) {
    for (int sweep = 0; sweep < 3; ++sweep) {
      const std::uint64_t key = keys_();
      expect_equal([&](ModularityEngine& engine) { return engine.sweep(goal, key); });
    }
    expect_same_groups();
  }

  void contract(bool keep_level) {
    both([&](ModularityEngine& engine) { engine.contract(keep_level); });
    expect_equal([](ModularityEngine& engine) { return std::pair(engine.size(), engine.arcs()); });
    const LevelGraph found = tested_->level_graph();
    const LevelGraph wanted = expected_->level_graph();
    EXPECT_TRUE(identical(found.links, wanted.links));
    EXPECT_EQ(found.volumes, wanted.volumes);
  }

 private:
  std::unique_ptr<ModularityEngine> tested_;
  std::unique_ptr<ModularityEngine> expected_;
  std::mt19937_64 keys_{7};
};

class Modularity : public EngineTest {};

TEST_P(Modularity, EveryCallAgreesUpAndDownTheLevels) {
  for (const Weights weights : {Weights::equal, Weights::spread, Weights::with_zeros}) {
    SCOPED_TRACE(static_cast<int>(weights));
    const Csr graph = graph_for_moves(weights, 1);
    EnginePair pair(*backend_, graph, weights == Weights::spread ? Weighting::softened : Weighting::plain, context_);
    pair.both([](ModularityEngine& engine) { engine.flow(0x123456789abcdef); });
    pair.expect_same_groups();
    pair.sweep_thrice({8});
    pair.contract(true);
    pair.sweep_thrice({4, 0.02});
    pair.contract(false);
    pair.sweep_thrice({2, 0.02});
    pair.contract(true);
    for (int level = 0; level < 2; ++level) {
      pair.sweep_thrice({});
      pair.both([](ModularityEngine& engine) { engine.descend(); });
    }
    pair.sweep_thrice({0.5});
    pair.expect_equal([](ModularityEngine& engine) { return engine.split_groups(); });
    pair.expect_same_groups();
  }
}

TEST_P(Modularity, SplitsGroupsIntoTheirConnectedPieces) {
  const Csr graph = graph_for_moves(Weights::equal, 2);
  const auto engine = backend_->modularity_engine(graph, Weighting::plain, context_);
  std::mt19937 random(1);
  for (const NodeId count : {1, 3, 9}) {
    std::vector<NodeId> labels(graph.size());
    for (NodeId& label : labels) label = random() % count;
    engine->set_groups({labels, count});
    const Partition pieces = numbered_by_first_node(connected_pieces(graph, labels).labels);
    EXPECT_EQ(engine->split_groups(), pieces.count);
    EXPECT_EQ(engine->groups().labels, pieces.labels);
  }
}

TEST_P(Modularity, ContractsAsWorkedByHand) {
  const Csr path = adjacency_of(5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {0, 3}});
  const auto engine = backend_->modularity_engine(path, Weighting::plain, context_);
  engine->set_groups({{0, 0, 1, 1, 2}, 3});
  engine->contract(true);
  const LevelGraph level = engine->level_graph();
  EXPECT_TRUE(identical(level.links, adjacency_of(3, {{0, 1, 2}, {1, 2, 1}})));
  EXPECT_EQ(level.volumes, (std::vector<double>{4, 5, 1}));
}

TEST_P(Modularity, SweepsFindPlantedGroups) {
  const Csr graph = planted_graph({300, 30, 8, 1});
  Partition planted{all_nodes(300), 10};
  for (NodeId& label : planted.labels) label /= 30;
  const auto engine = backend_->modularity_engine(graph, Weighting::plain, context_);
  for (std::uint64_t key = 1; key <= 8; ++key) {
    engine->sweep({}, key * 0x9e3779b97f4a7c15);
    if (key == 4) engine->contract(true);
  }
  engine->descend();
  EXPECT_GT(cut_scores(graph, engine->groups()).modularity, cut_scores(graph, planted).modularity - 0.01);
}

TEST_P(Modularity, TakesGraphsWithoutEdges) {
  for (const NodeId size : {0, 3}) {
    const Csr graph = adjacency_of(size, {});
    const auto engine = backend_->modularity_engine(graph, Weighting::softened, context_);
    engine->flow(1);
    EXPECT_EQ(engine->sweep({}, 1), 0);
    engine->contract(true);
    engine->descend();
    EXPECT_EQ(engine->split_groups(), size);
  }
}

// Neither the vector unit nor the way to expand plays a part.
INSTANTIATE_TEST_SUITE_P(Engines, Modularity, ::testing::Values(engines().front()), engine_name);

}  // namespace
}  // namespace entrain::testing
