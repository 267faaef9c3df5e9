// The CPU's flow matrix on disk, and any engine's restart from its own columns.
#include "backend/cpu/panel_batch.h"
#include "backend/cpu/panel_packer.h"
#include "tests/backend/engines.h"
#include "tests/backend/matrices.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

class Restart : public EngineTest {};

TEST_P(Restart, GoesOnToTheSameBits) {
  const auto expect_same_steps = [&](const Csr& start, const Pruning& pruning, int steps) {
    const auto whole = backend_->flow_engine(start, pruning, context_);
    for (int step = 0; step < steps; ++step) {
      const auto restarted = backend_->flow_engine(whole->columns(), pruning, context_);
      EXPECT_EQ(restarted->expand_and_inflate(2).chaos, whole->expand_and_inflate(2).chaos);
      EXPECT_TRUE(identical(with_sorted_columns(restarted->matrix()), with_sorted_columns(whole->matrix())));
    }
  };
  expect_same_steps(walk_on(planted_graph({130, 26, 4, 1})), {1e-3F, 30, 40, 0.9F}, 5);
  expect_same_steps(matrix_with_faint_flows(9000), {}, 2);
}

INSTANTIATE_TEST_SUITE_P(Engines, Restart, ::testing::ValuesIn(engines()), engine_name);

Column column_in(const cpu::PanelMatrix& matrix, NodeId node) {
  Column column;
  matrix.panels[node / cpu::kLanes].for_each(node % cpu::kLanes, [&](NodeId row, float value) { column[row] = value; });
  return column;
}

// A faint row's column may lack its faint entries.
void expect_sources_of(const cpu::Panel& panel, const cpu::PanelMatrix& matrix, const Csr& flow) {
  const auto expect_whole = [&](NodeId row) { ASSERT_EQ(column_in(matrix, row), column_of(flow, row)); };
  panel.for_each_row(true, expect_whole);
  panel.for_each_row(false, [&](NodeId row) {
    if (!panel.always_skips_faint()) return expect_whole(row);
    const cpu::Panel& source = matrix.panels[row / cpu::kLanes];
    const std::size_t lane = row % cpu::kLanes;
    Column loaded;
    for (const cpu::Entries& part : {source.shared(lane).first(source.strong_shared_count()),
                                     source.own(lane).first(source.strong_own_count(lane))}) {
      for (std::size_t at = 0; at < part.count; ++at) loaded[part.rows[at]] = part.values[at];
    }
    flow.for_each(row, [&](NodeId target, float value) {
      ASSERT_TRUE(value < source.least_strong(lane) || loaded[target] == value);
    });
  });
}

void expect_batches_complete(const Csr& flow) {
  const Context context(2);
  const std::size_t panels = flow.size() / cpu::kLanes;
  for (const std::uint64_t allowance : {0, 50'000, 5'000'000}) {
    for (const std::uint64_t room : {0, 150'000, 5'000'000}) {
      cpu::PanelStore store(panels, allowance, context);
      cpu::PanelPacker packer(flow.size(), Pruning().faint_mass);
      for (std::size_t index = 0; index < panels; ++index) {
        std::array<cpu::Entries, cpu::kLanes> columns;
        for (std::size_t node = index * cpu::kLanes; cpu::Entries & column : columns) {
          column = {flow.targets_of(node).data(), flow.weights_of(node).data(), flow.degree(node)};
          ++node;
        }
        store.put(index, 0, [&](Arena& arena) { return packer.pack(columns, arena); });
      }
      store.complete(Peers::alone());
      store.settle(room);
      EXPECT_EQ(store.resident_bytes() > 0, room == 5'000'000);
      EXPECT_EQ(store.matrix().entries, flow.entries());
      std::size_t next = 0;
      cpu::for_each_batch(store, room, Shares::even(panels, 1), Peers::alone(), context,
                          [&](const cpu::PanelMatrix& matrix, std::size_t begin, std::size_t end) {
                            EXPECT_EQ(std::exchange(next, end), begin);
                            for (std::size_t index = begin; index < end; ++index) {
                              expect_sources_of(matrix.panels[index], matrix, flow);
                            }
                          });
      EXPECT_EQ(next, panels);
    }
  }
}

TEST(PanelStore, EveryBatchHasWhatItsPanelsRead) {
  expect_batches_complete(walk_on(planted_graph({640, 80, 150, 2})));
  expect_batches_complete(matrix_with_faint_flows(1600));
}

}  // namespace
}  // namespace entrain::testing
