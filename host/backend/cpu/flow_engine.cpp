// MCL's step on threads. A panel's result depends only on the matrix: never on which thread computed it or when, nor on
// how much of the matrix was in memory.
#include "backend/cpu/flow_engine.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "backend/cpu/panel_step.h"
#include "backend/cpu/panel_store.h"
#include "support/memory_budget.h"

namespace entrain::cpu {
namespace {

static_assert(kBlockAlignment % kLanes == 0);

// Enough work for a piece to be worth handing to a thread.
constexpr std::uint64_t kEntriesPerPiece = 8192;

std::size_t grain_for(std::size_t panels, std::uint64_t entries) {
  return kEntriesPerPiece * panels / (entries + 1) + 1;
}

// A first guess at a thread's working space.
std::uint64_t thread_bytes(NodeId size) { return (2 << 20) + 24 * std::uint64_t{size}; }

// Under a tight budget, working space for many threads would crowd out the matrix.
int affordable_threads(NodeId size, const Context& context) {
  return static_cast<int>(std::clamp<std::uint64_t>(memory_room() / 4 / thread_bytes(size), 1, context.threads()));
}

class CpuFlow final : public FlowEngine {
 public:
  CpuFlow(const ColumnStream& flow, const Pruning& pruning, const FlowKernels& kernels, const Context& context)
      : size_(flow.size),
        panel_count_((size_ + kLanes - 1) / kLanes),
        pruning_(pruning),
        kernels_(kernels),
        caller_(context),
        workers_(affordable_threads(size_, context)),
        steps_(workers_),
        chaos_(panel_count_),
        changed_(panel_count_, 1) {
    flow_ = std::make_unique<PanelStore>(panel_count_, spare_of(memory_room()) / 2, workers_);
    PerWorker<PanelPacker> packers(workers_);
    std::size_t first_panel = 0;
    flow.send([&](const Csr& block) {
      const std::size_t panels = (block.size() + kLanes - 1) / kLanes;
      parallel_pieces(
          workers_, panels, grain_for(panels, block.entries()), [&](std::size_t begin, std::size_t end, int worker) {
            caller_.throw_if_cancelled();
            for (std::size_t panel = begin; panel < end; ++panel) {
              std::array<Entries, kLanes> columns{};
              for (std::size_t node = panel * kLanes; node < (panel + 1) * kLanes && node < block.size(); ++node) {
                columns[node % kLanes] = {block.targets_of(node).data(), block.weights_of(node).data(),
                                          block.degree(node)};
              }
              flow_->put(first_panel + panel, worker, [&](Arena& arena) {
                return packers.get(worker, size_, pruning_.faint_mass).pack(columns, arena);
              });
            }
          });
      first_panel += panels;
    });
  }

  FlowStep expand_and_inflate(float inflation) override {
    // Both decide how a panel is computed, so no panel is settled when either changes.
    const std::pair setting(inflation, is_small_matrix(flow_->entries()));
    if (std::exchange(last_setting_, setting) != setting) std::ranges::fill(changed_, 1);
    while (true) {
      const std::uint64_t spare = spare_of(memory_room() + flow_->resident_bytes());
      try {
        return step(inflation, spare);
      } catch (const BudgetExceeded&) {
        // The threads needed more than was left for them. Nothing has changed yet, so try again with more.
        if (spare == 0) throw;
        extra_headroom_ += std::max<std::uint64_t>(extra_headroom_, std::max<std::uint64_t>(spare / 4, 1 << 20));
        steps_ = PerWorker<PanelStep>(workers_);
        has_working_space_ = false;
      }
    }
  }

  ColumnStream columns() override {
    return {size_, [this](const ColumnSink& sink) {
              Array<std::byte> space;
              Panel panel;
              send_in_blocks(size_, sink, [&](NodeId node, Csr& block) {
                if (node % kLanes == 0) panel = flow_->whole_panel(node / kLanes, space);
                panel.for_each(node % kLanes, [&](NodeId row, float value) { block.append(row, value); });
              });
            }};
  }

 private:
  // What the two matrices may take, once there is room for their tables and for the threads' space to grow.
  std::uint64_t spare_of(std::uint64_t room) const {
    const std::uint64_t growth = (has_working_space_ ? 0 : thread_bytes(size_)) + (4 << 20);
    const std::uint64_t headroom =
        workers_.threads() * growth + 40 * std::uint64_t{size_} + room / 12 + extra_headroom_;
    return room - std::min(room, headroom);
  }

  FlowStep step(float inflation, std::uint64_t spare) {
    flow_->settle(spare);
    const std::uint64_t resident = flow_->resident_bytes();
    auto next = std::make_unique<PanelStore>(panel_count_, resident == 0 ? 0 : spare - resident, workers_);
    std::vector<std::uint8_t> changed(panel_count_);
    std::atomic<std::uint64_t> entries_done = 0;
    const std::thread::id calling_thread = std::this_thread::get_id();
    flow_->for_each_batch(spare, [&](const PanelMatrix& flow, std::size_t first, std::size_t last) {
      const auto compute = [&](std::size_t at, int worker, Arena& arena) {
        if (is_settled(flow, at)) return flow.panels[at].copied_to(arena);
        const auto outcome = steps_.get(worker, size_, kernels_, pruning_).compute(flow, at, inflation, arena);
        chaos_[at] = outcome.chaos;
        changed[at] = static_cast<std::uint8_t>(outcome.panel != flow.panels[at]);
        return outcome.panel;
      };
      parallel_pieces(workers_, last - first, grain_for(panel_count_, flow.entries),
                      [&](std::size_t begin, std::size_t end, int worker) {
                        caller_.throw_if_cancelled();
                        std::uint64_t entries = 0;
                        for (std::size_t at = first + begin; at < first + end; ++at) {
                          next->put(at, worker, [&](Arena& arena) { return compute(at, worker, arena); });
                          entries += flow.panels[at].entries();
                        }
                        const auto done = static_cast<double>(entries_done += entries);
                        if (on_progress && std::this_thread::get_id() == calling_thread) {
                          on_progress(done / static_cast<double>(flow.entries));
                        }
                      });
    });
    flow_ = std::move(next);
    changed_ = std::move(changed);
    has_working_space_ = true;
    return {chaos_.empty() ? 0 : *std::ranges::max_element(chaos_), flow_->entries()};
  }

  // With the same inputs as in the last step, a panel would come out the same again.
  bool is_settled(const PanelMatrix& flow, std::size_t panel) const {
    return changed_[panel] == 0 &&
           std::ranges::none_of(flow.panels[panel].rows(), [&](NodeId row) { return changed_[row / kLanes] != 0; });
  }

  NodeId size_;
  std::size_t panel_count_;
  Pruning pruning_;
  FlowKernels kernels_;
  const Context& caller_;
  Context workers_;
  std::unique_ptr<PanelStore> flow_;
  PerWorker<PanelStep> steps_;
  bool has_working_space_ = false;
  std::uint64_t extra_headroom_ = 0;
  std::pair<float, bool> last_setting_{};
  std::vector<float> chaos_;
  std::vector<std::uint8_t> changed_;
};

}  // namespace

std::unique_ptr<FlowEngine> make_flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                             const FlowKernels& kernels, const Context& context) {
  return std::make_unique<CpuFlow>(flow, pruning, kernels, context);
}

}  // namespace entrain::cpu
