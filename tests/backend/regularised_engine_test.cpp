// Every R-MCL engine against the reference engine.
#include "backend/reference/backend.h"
#include "flow/levels.h"
#include "flow/transition.h"
#include "tests/backend/engines.h"
#include "tests/backend/matrices.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

class Regularised : public EngineTest {
 protected:
  // The reference starts each step from the engine's own matrix, so that differences don't compound.
  void expect_step_agrees(RegularisedEngine& engine, const Csr& walk, const Regularisation& regularisation) {
    const auto judge = reference::make_backend()->regularised_engine(engine.matrix(), walk, context_);
    const std::vector<Peak> before = engine.peaks();
    judge->step(regularisation);
    const double change = engine.step(regularisation);
    expect_close(engine.matrix(), judge->matrix());

    const std::vector<Peak> after = engine.peaks();
    const std::vector<Peak> wanted = judge->peaks();
    double total_change = 0;
    for (NodeId node = 0; node < walk.size(); ++node) {
      EXPECT_NEAR(after[node].value, wanted[node].value, kColumnTolerance);
      total_change += change_between(before[node], after[node]);
    }
    EXPECT_NEAR(change, total_change / walk.size(), 1e-6);
  }
};

TEST_P(Regularised, BalancesAStepWorkedByHand) {
  // Four nodes flow to node 0, whose crowding is thus 4, and one to itself. At balance 1/2 the walk's (1/2, 1/2)
  // becomes (1/3, 2/3).
  const Column to_first{{0, 1}};
  const Csr flow = matrix_of({to_first, to_first, to_first, to_first, {{4, 1}}});
  const Csr walk = matrix_of({to_first, to_first, to_first, to_first, {{0, 0.5}, {4, 0.5}}});
  const auto engine = backend_->regularised_engine(flow, walk, context_);
  EXPECT_EQ(engine->step({2, 0.5F, 0, 0}), 1);
  // The mean square is 5/18 and the largest 8/18, so the threshold is 1/6, which 1/9 is below.
  EXPECT_LE(distance(column_of(engine->matrix(), 4), {{4, 1}}), 1e-6);

  const auto unbalanced = backend_->regularised_engine(flow, walk, context_);
  unbalanced->step({2, 0, 0, 0});
  EXPECT_LE(distance(column_of(unbalanced->matrix(), 4), {{0, 0.5}, {4, 0.5}}), 1e-6);
  EXPECT_EQ(unbalanced->peaks()[4].row, 0) << "a tie goes to the lowest row";
}

TEST_P(Regularised, DropsTiesAtTheLimitButNeverTheLargest) {
  for (const auto& [column, survivors] : {std::pair{Column{{0, 0.25}, {1, 0.25}, {2, 0.25}, {3, 0.25}}, 4},
                                          std::pair{Column{{0, 0.265625}, {1, 0.25}, {2, 0.25}, {3, 0.234375}}, 1}}) {
    const Csr walk = matrix_of({{{0, 1}}, {{1, 1}}, {{2, 1}}, {{3, 1}}});
    const auto engine = backend_->regularised_engine(matrix_of({column, column, column, column}), walk, context_);
    expect_step_agrees(*engine, walk, {2, 0, 0, 2});
    EXPECT_EQ(engine->matrix().degree(0), survivors);
  }
}

TEST_P(Regularised, AgreesAtEveryStepAndLevel) {
  const std::array<Regularisation, 4> settings{
      {{2, 0.5F, 0, 0}, {2, 0, 0.03F, 12}, {1.5F, 1, 0, 5}, {4, 0.25F, 0.1F, 0}}};
  for (unsigned seed = 0; seed < settings.size(); ++seed) {
    SCOPED_TRACE(seed);
    std::vector<Edge> edges = planted_edges({150, 25, 4, 1, seed});
    for (NodeId leaf = 1; leaf < 150; leaf += 2) edges.push_back({0, leaf, 0.1F + static_cast<float>(leaf) / 997});
    Levels levels(adjacency_of(153, edges), Levels::Matching::careful, seed, context_);
    ASSERT_TRUE(levels.coarsen() && levels.coarsen());
    const auto engine = backend_->regularised_engine(levels[2].walk, levels[2].walk, context_);
    for (int level = 2; level >= 0; --level) {
      for (int step = 0; step < 2; ++step) expect_step_agrees(*engine, levels[level].walk, settings[seed]);
      if (level == 0) break;
      const auto judge = reference::make_backend()->regularised_engine(engine->matrix(), levels[level].walk, context_);
      for (RegularisedEngine* each : {engine.get(), judge.get()}) {
        each->refine(levels[level - 1].walk, levels[level].parents, levels[level].heirs);
      }
      EXPECT_TRUE(identical(with_sorted_columns(engine->matrix()), with_sorted_columns(judge->matrix())));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Engines, Regularised, ::testing::ValuesIn(engines()), engine_name);

}  // namespace
}  // namespace entrain::testing
