// Every flow engine against the reference engine.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "backend/faint_entries.h"
#include "backend/reference/backend.h"
#include "flow/mcl.h"
#include "job/devices/trial_inputs.h"
#include "tests/backend/engines.h"
#include "tests/backend/matrices.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

// Column 0 flows wholly to column 1, which holds `values` in rows 2, 3... So that is column 0 of the square.
Csr matrix_expanding_to(const std::vector<double>& values) {
  std::vector<Column> columns{{{1, 1}}, {}};
  for (const double value : values) {
    const auto row = static_cast<NodeId>(columns.size());
    columns[1][row] = value;
    columns.push_back({{row, 1}});
  }
  return matrix_of(columns);
}

class Flow : public EngineTest {
 protected:
  // Each step starts the reference from the engine's own matrix, so that differences don't compound.
  void expect_steps_agree(const Csr& start, const Pruning& pruning, float inflation, int steps = 1) {
    const auto engine = backend_->flow_engine(start, pruning, context_);
    Csr got = start;
    for (int step = 0; step < steps; ++step) {
      const auto judge = reference::make_backend()->flow_engine(got, pruning, context_);
      const FlowStep expected = judge->expand_and_inflate(inflation);
      const FlowStep reported = engine->expand_and_inflate(inflation);
      SCOPED_TRACE(step);
      got = engine->matrix();
      expect_close(got, judge->matrix());
      EXPECT_EQ(reported.entries, got.entries());
      EXPECT_NEAR(reported.chaos, expected.chaos, 1e-5 + 2e-3 * expected.chaos);
    }
  }

  std::size_t survivors(const std::vector<double>& values, const Pruning& pruning) {
    const Csr start = matrix_expanding_to(values);
    expect_steps_agree(start, pruning, 2);
    const auto engine = backend_->flow_engine(start, pruning, context_);
    engine->expand_and_inflate(2);
    return engine->matrix().degree(0);
  }
};

TEST_P(Flow, SquaresAndInflatesAMatrixWorkedByHand) {
  const auto engine = backend_->flow_engine(matrix_of({{{0, 0.5}, {1, 0.5}}, {{1, 1}}}), {}, context_);
  // Column 0 of the square is (1/4, 3/4): chaos (3/4 - 10/16) x 2, and (1/10, 9/10) once inflated.
  EXPECT_NEAR(engine->expand_and_inflate(2).chaos, 0.25, 1e-6);
  EXPECT_LE(distance(column_of(engine->matrix(), 0), {{0, 0.1}, {1, 0.9}}), 1e-6);
}

TEST_P(Flow, FollowsEachPruningRule) {
  const std::vector<double> values{0.25, 0.25, 0.125, 0.125, 0.125, 0.0625, 0.03125, 0.03125};
  EXPECT_EQ(survivors(values, {0.125F, 100, 0, 0.9F}), 5) << "a value equal to the cutoff stays";
  EXPECT_EQ(survivors(values, {0.125F, 100, 6, 0.9F}), 6) << "recovery";
  EXPECT_EQ(survivors(values, {0.125F, 100, 7, 0.9F}), 8) << "recovery keeps ties";
  EXPECT_EQ(survivors(values, {0.125F, 100, 7, 0.8F}), 5) << "enough mass, so no recovery";
  EXPECT_EQ(survivors(values, {0.01F, 2, 0, 0.9F}), 2) << "selection";
  EXPECT_EQ(survivors(values, {0.01F, 3, 0, 0.9F}), 5) << "selection keeps ties";
  EXPECT_EQ(survivors(values, {0.05F, 2, 7, 0.9F}), 6) << "recovery after selection stays above the cutoff";
  EXPECT_EQ(survivors(values, {0.5F, 100, 0, 0.9F}), 1) << "an emptied column becomes a loop";
  EXPECT_EQ(survivors(values, {0, 0, 0, 0}), 8) << "no pruning";
}

TEST_P(Flow, AgreesAtEveryColumnWidth) {
  std::mt19937 random(1);
  for (const int width :
       {1, 2, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 129, 255, 257, 511, 513, 1023, 1025, 2049, 6143, 6145}) {
    SCOPED_TRACE(width);
    std::vector<double> values(width);
    for (double& value : values) value = std::exp(std::uniform_real_distribution(0.0, 4.0)(random));
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    for (double& value : values) value /= total;
    expect_steps_agree(matrix_expanding_to(values), {}, 2);
    expect_steps_agree(matrix_expanding_to(values), {1e-3F, 20, 40, 0.9F}, 1.4F);
  }
}

TEST_P(Flow, AgreesOnRandomGraphsAndSettings) {
  std::mt19937 random(2);
  const auto from = [&](unsigned low, unsigned high) {
    return static_cast<unsigned>(low + random() % (high - low + 1));
  };
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Planted shape{from(1, 150), from(2, 80), static_cast<int>(from(1, 12)), static_cast<int>(from(0, 2)), seed};
    const Pruning pruning{1.0F / from(50, 10000), from(5, 60), from(0, 80), from(50, 99) / 100.0F};
    expect_steps_agree(walk_on(planted_graph(shape)), pruning, std::array{1.2F, 1.5F, 2.0F, 4.0F, 30.0F}[seed % 5], 3);
  }
}

TEST_P(Flow, AgreesOnDenseClusters) { expect_steps_agree(walk_on(planted_graph({250, 90, 40, 1})), {}, 2, 2); }

TEST_P(Flow, AgreesWhenRowsAreScatteredOverALargeMatrix) {
  constexpr NodeId kStride = 131;
  for (const int inside : {3, 30}) {
    std::vector<Edge> edges = planted_edges({160, 40, inside, 2});
    const auto spread = [](NodeId node) { return node / 8 * 8 * kStride + node % 8; };
    for (Edge& edge : edges) edge = {spread(edge.source), spread(edge.target), edge.weight};
    expect_steps_agree(walk_on(adjacency_of(160 * kStride, edges)), {1e-3F, 60, 80, 0.9F}, 2, 2);
  }
}

// The first `wide` columns flow to each other and to `reach` rows from all over. The others are loops.
Csr matrix_with_wide_columns(NodeId size, NodeId wide, int reach) {
  std::mt19937 random(3);
  std::vector<Column> columns(size);
  for (NodeId node = 0; node < size; ++node) columns[node][node] = 1;
  for (NodeId node = 0; node < wide; ++node) {
    for (int entry = 0; entry < 12; ++entry) columns[node][random() % wide] = 1 + random() % 1000;
    for (int entry = 0; entry < reach; ++entry) columns[node].emplace(random() % size, 1 + random() % 1000 / 300.0);
    const double total = distance(columns[node], {});
    for (auto& [row, value] : columns[node]) value /= total;
  }
  return matrix_of(columns);
}

TEST_P(Flow, AgreesWhenAFewColumnsReachEveryRow) {
  const Csr matrix = matrix_with_wide_columns(9000, 48, 900);
  expect_steps_agree(matrix, {}, 2);
  expect_steps_agree(matrix, {0.05F, 1100, 8000, 0.9F}, 2);  // recovery from far below the cutoff
}

// A GPU's hash tables fill at about 1,500 and 6,000 rows, and it then takes more passes.
TEST_P(Flow, AgreesAsColumnsOutgrowEachTable) {
  for (const int reach : {240, 1100}) expect_steps_agree(matrix_with_wide_columns(27000, 16, reach), {}, 2);
}

TEST_P(Flow, AgreesOnEveryKindOfColumn) { expect_steps_agree(matrix_of_every_kind(), {}, 2); }

// Neighbouring columns share their sources, whose rows lie too far apart for one table.
TEST_P(Flow, AgreesWhenColumnsShareWideSources) {
  const Csr matrix = matrix_with_wide_columns(40000, 8, 2600);
  expect_steps_agree(matrix, {}, 2);
  expect_steps_agree(matrix, {1e-5F, 0, 300, 0.9F}, 2);
  expect_steps_agree(matrix, {1e-5F, 300, 0, 0.9F}, 2);
}

// A faint flow times a strong one must count, which the usual tolerance would not show.
TEST_P(Flow, AgreesCloselyWhereMostFlowsAreFaint) {
  for (const NodeId size : {600, 20000}) {
    const Csr start = matrix_with_faint_flows(size);
    const auto engine = backend_->flow_engine(start, {}, context_);
    const auto judge = reference::make_backend()->flow_engine(start, {}, context_);
    engine->expand_and_inflate(2);
    judge->expand_and_inflate(2);
    expect_close(engine->matrix(), judge->matrix(), 1e-6);
  }
}

// Without pruning or inflation, what a column loses can be seen whole. Scaling it to sum to 1 doubles the difference.
TEST_P(Flow, LeavesOutNoMoreThanItsBound) {
  const Pruning pruning{0, 0, 0, 0, 0.06F};
  const auto start = reference::make_backend()->flow_engine(walk_on(planted_graph({500, 25, 4, 2})), pruning, context_);
  start->expand_and_inflate(3);
  const auto engine = backend_->flow_engine(start->matrix(), pruning, context_);
  engine->expand_and_inflate(1);
  start->expand_and_inflate(1);
  expect_close(engine->matrix(), start->matrix(), 2 * 0.06 * 0.06 * 65 / 64);
}

TEST_P(Flow, KeepsAllTheTiedLeavesOfAHub) {
  constexpr NodeId kNodes = 300;
  std::vector<Edge> edges;
  for (NodeId leaf = 1; leaf < kNodes; ++leaf) edges.push_back({0, leaf});
  const Csr star = walk_on(adjacency_of(kNodes, edges));
  const Pruning pruning{0.01F, 20, 30, 0.9F};
  expect_steps_agree(star, pruning, 2);
  EXPECT_EQ(backend_->flow_engine(star, pruning, context_)->expand_and_inflate(2).entries, kNodes * kNodes);
}

TEST_P(Flow, TurnsEmptyColumnsIntoLoops) {
  expect_steps_agree(matrix_of({{}, {{0, 1}}, {{0, 0.5}, {2, 0.25}, {3, 0.25}}, {{3, 1}}}), {}, 2, 2);
  expect_steps_agree(matrix_of({{}, {}}), {}, 2);
}

TEST_P(Flow, GivesTheSameBitsOnAnyNumberOfThreads) {
  const Csr start = walk_on(planted_graph({1200, 30, 6, 1}));
  std::vector<Csr> results;
  for (const int threads : {1, 2, 7}) {
    const Context context(threads);
    const auto engine = backend_->flow_engine(start, {1e-3F, 30, 40, 0.9F}, context);
    for (int step = 0; step < 2; ++step) engine->expand_and_inflate(1.7F);
    results.push_back(with_sorted_columns(engine->matrix()));
    EXPECT_TRUE(identical(results.front(), results.back())) << threads;
  }
}

TEST_P(Flow, FindsTheReferenceClusters) {
  GraphData graph;
  graph.adjacency = planted_graph({200, 20, 3, 1});
  const Options options;
  const auto reference_backend = reference::make_backend();
  const PreparedRun ours = prepared_mcl(graph, options, *backend_, context_);
  const PreparedRun theirs = prepared_mcl(graph, options, *reference_backend, context_);
  for (const double inflation : {1.4, 2.0, 4.0}) {
    const Clustering found = ours({inflation, {}}, {});
    EXPECT_TRUE(found.converged);
    EXPECT_EQ(found.clusters.labels, theirs({inflation, {}}, {}).clusters.labels);
  }
}

TEST(FaintEntries, AreTheSmallestAndNearlyFillTheirMass) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<float> values(1 + random() % 500);
    for (float& value : values) value = std::exp(std::uniform_real_distribution(-0.2F * trial, 0.0F)(random)) / 500;
    const FaintEntries faint = faint_entries_of(values, 0.01F);
    std::ranges::sort(values);
    const auto strong = std::ranges::lower_bound(values, faint.least_strong);
    ASSERT_EQ(strong - values.begin(), faint.count);
    ASSERT_LE(std::accumulate(values.begin(), strong, 0.0), 0.01);
    if (strong == values.end()) continue;
    ASSERT_GT(std::accumulate(values.begin(), std::ranges::upper_bound(values, 1.25F * *strong), 0.0), 0.01 / 1.26);
  }
}

INSTANTIATE_TEST_SUITE_P(Engines, Flow, ::testing::ValuesIn(engines()), engine_name);

}  // namespace
}  // namespace entrain::testing
