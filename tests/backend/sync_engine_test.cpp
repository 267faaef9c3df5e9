// Every oscillator engine against the reference engine, one step at a time from the same state.
#include <cmath>
#include <numeric>
#include <random>

#include "backend/reference/backend.h"
#include "tests/backend/engines.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

// Single precision and fitted functions, against double precision and the library's.
constexpr double kPhaseTolerance = 2e-5;
constexpr double kRateTolerance = 2e-4;

// Degrees on both sides of a vector, a warp and a GPU thread's share; a hub; and last, a node without edges.
Csr graph_of_many_degrees(unsigned seed) {
  constexpr NodeId kNodes = 700;
  std::vector<Edge> edges = planted_edges({kNodes, 20, 2, 1, seed});
  NodeId centre = kNodes;
  for (const NodeId degree : {1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 128, 129, 700}) {
    for (NodeId leaf = 0; leaf < degree; ++leaf) edges.push_back({centre, (leaf + 37 * centre) % kNodes});
    ++centre;
  }
  return adjacency_of(centre + 1, edges);
}

std::vector<float> shares_of_weight(const Csr& graph) {
  std::vector<float> coupling;
  for (NodeId node = 0; node < graph.size(); ++node) {
    const double total = std::accumulate(graph.weights_of(node).begin(), graph.weights_of(node).end(), 0.0);
    for (const float weight : graph.weights_of(node)) coupling.push_back(static_cast<float>(weight / total));
  }
  return coupling;
}

template <class Row>
void fill_at_random(Row& row, float spread, std::mt19937& random) {
  for (float& value : row.values) value = std::uniform_real_distribution(-spread, spread)(random);
}

template <class Row>
double largest_difference(const Row& first, const Row& second) {
  double largest = 0;
  for (std::size_t at = 0; at < first.values.size(); ++at) {
    const double difference = std::abs(first.values[at] - second.values[at]);
    largest = difference <= largest ? largest : std::isnan(difference) ? HUGE_VAL : difference;
  }
  return largest;
}

class Oscillators : public EngineTest {};

TEST_P(Oscillators, TwoPhasesPullAsWorkedByHand) {
  const Csr pair = adjacency_of(2, {{0, 1}});
  const std::vector<float> ones{1, 1};
  Array<Phases> start(2, Phases{});
  start[1].values[3] = 0.5F;
  const auto engine = backend_->phase_engine({pair, ones, ones}, start, context_);
  EXPECT_NEAR(engine->step({.inertia = true}).order, 0.25, 1e-6);
  EXPECT_NEAR(engine->phases()[0].values[3], std::sin(0.5) / 2, 2e-6);
  EXPECT_NEAR(engine->phases()[1].values[3], 0.5 - std::sin(0.5) / 2, 2e-6);
  EXPECT_EQ(engine->phases()[0].values[4], 0);
}

TEST_P(Oscillators, PhaseStepsAgree) {
  const Csr graph = graph_of_many_degrees(1);
  const std::vector<float> coupling = shares_of_weight(graph);
  for (const float spread : {0.0F, 1e-3F, 1.0F, 6.0F}) {
    SCOPED_TRACE(spread);
    std::mt19937 random(7);
    Array<Phases> phases(graph.size());
    for (Phases& each : phases) fill_at_random(each, spread, random);
    const std::vector<float> reach(graph.size(), 3.3F * spread);  // about half of the neighbours
    const PhaseSystem system{graph, coupling, reach};
    const auto engine = backend_->phase_engine(system, phases, context_);
    for (const PhaseRule rule : {PhaseRule{false, false}, PhaseRule{false, true}, PhaseRule{true, true}}) {
      const auto judge = reference::make_backend()->phase_engine(system, phases, context_);
      const PhaseStep wanted = judge->step(rule);
      const PhaseStep step = engine->step(rule);
      EXPECT_NEAR(step.order, wanted.order, kPhaseTolerance * wanted.order);
      EXPECT_EQ(step.watched, wanted.watched);
      const std::span<const Phases> moved = engine->phases();
      phases.assign(moved.begin(), moved.end());
      for (NodeId node = 0; node < graph.size(); ++node) {
        ASSERT_LE(largest_difference(phases[node], judge->phases()[node]), kPhaseTolerance * spread) << node;
      }
    }
  }
}

TEST_P(Oscillators, FrequencyStepsAgree) {
  const Csr graph = graph_of_many_degrees(2);
  const std::vector<float> coupling = shares_of_weight(graph);
  for (const auto& [spread, confidence] : {std::pair{0.01F, 0.005F}, std::pair{0.5F, 0.0F}, std::pair{4.0F, 0.3F}}) {
    SCOPED_TRACE(spread);
    std::mt19937 random(11);
    Array<Oscillator> start(graph.size());
    for (Oscillator& each : start) {
      fill_at_random(each.phase, spread, random);
      fill_at_random(each.frequency, 0.5F, random);
    }
    const auto engine = backend_->frequency_engine(graph, start, context_);
    const auto judge = reference::make_backend()->frequency_engine(graph, start, context_);
    for (FrequencyEngine* each : {engine.get(), judge.get()}) {
      each->couple(coupling);
      each->rescale({0.1F, 0, -0.1F, 0, 0, 0, 0, 0.2F}, {1, 2, 1, 0.5F, 1, 1, 1, 1.5F});
      each->advance(confidence == 0 ? 3 : 1, confidence);  // trust is a threshold, which rounding could later cross
    }
    const std::span<const Draws> rates = engine->rates();
    for (NodeId node = 0; node < graph.size(); ++node) {
      ASSERT_LE(largest_difference(rates[node], judge->rates()[node]), kRateTolerance) << node;
    }
    const std::span<const Oscillator> moved = engine->oscillators();
    for (NodeId node = 0; node < graph.size(); ++node) {
      ASSERT_LE(largest_difference(moved[node].phase, judge->oscillators()[node].phase), kPhaseTolerance) << node;
      ASSERT_LE(largest_difference(moved[node].frequency, judge->oscillators()[node].frequency), 1e-6) << node;
    }
    const FrequencyMoments moments = engine->moments();
    const FrequencyMoments wanted = judge->moments();
    for (std::size_t draw = 0; draw < kDraws; ++draw) {
      EXPECT_NEAR(moments.mean[draw], wanted.mean[draw], 1e-6);
      EXPECT_NEAR(moments.mean_square[draw], wanted.mean_square[draw], 1e-6);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Engines, Oscillators, ::testing::ValuesIn(engines()), engine_name);

}  // namespace
}  // namespace entrain::testing
