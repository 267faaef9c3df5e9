// MCL's step on threads. A panel's result depends only on the matrix, never on which thread computed it or when.
#include "backend/cpu/flow_engine.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "backend/cpu/panel_step.h"
#include "support/parallel.h"
#include "support/text.h"

namespace entrain::cpu {
namespace {

// Enough work for a piece to be worth handing to a thread.
constexpr std::uint64_t kEntriesPerPiece = 8192;

class CpuFlow final : public FlowEngine {
 public:
  CpuFlow(const Csr& flow, const Pruning& pruning, const FlowKernels& kernels, const Context& context)
      : size_(flow.size()),
        flow_{std::vector<Panel>(flow.size() / kLanes + 1), flow.entries()},
        pruning_(pruning),
        kernels_(kernels),
        context_(context),
        steps_(context),
        arenas_(context),
        chaos_(flow_.panels.size()),
        changed_(flow_.panels.size(), 1) {
    PerWorker<PanelPacker> packers(context);
    parallel_pieces(context, flow_.panels.size(), grain(), [&](std::size_t begin, std::size_t end, int worker) {
      for (std::size_t panel = begin; panel < end; ++panel) {
        std::array<Entries, kLanes> columns{};
        for (std::size_t node = panel * kLanes; node < (panel + 1) * kLanes && node < flow.size(); ++node) {
          columns[node % kLanes] = {flow.targets_of(node).data(), flow.weights_of(node).data(), flow.degree(node)};
        }
        flow_.panels[panel] = packers.get(worker, size_).pack(columns, arenas_.get(worker));
      }
    });
    memory_limit_ = available_memory_bytes() + bytes();
  }

  FlowStep expand_and_inflate(float inflation) override {
    if (std::exchange(inflation_, inflation) != inflation) std::ranges::fill(changed_, 1);
    std::vector<Panel> next(flow_.panels.size());
    PerWorker<Arena> next_arenas(context_);
    std::vector<std::uint8_t> changed(next.size());
    std::atomic<std::uint64_t> held = bytes();
    parallel_pieces(context_, next.size(), grain(), [&](std::size_t begin, std::size_t end, int worker) {
      for (std::size_t at = begin; at < end; ++at) {
        Arena& arena = next_arenas.get(worker);
        if (is_settled(at)) {
          next[at] = flow_.panels[at].copied_to(arena);
        } else {
          const auto outcome = steps_.get(worker, size_, kernels_, pruning_).compute(flow_, at, inflation, arena);
          next[at] = outcome.panel;
          chaos_[at] = outcome.chaos;
          changed[at] = static_cast<std::uint8_t>(outcome.panel != flow_.panels[at]);
        }
        if ((held += next[at].bytes()) > memory_limit_) throw out_of_memory();
      }
    });
    flow_.panels = std::move(next);
    arenas_ = std::move(next_arenas);
    changed_ = std::move(changed);
    flow_.entries = 0;
    for (const Panel& panel : flow_.panels) flow_.entries += panel.entries();
    return {*std::ranges::max_element(chaos_), flow_.entries};
  }

  Csr matrix() override {
    Csr matrix;
    matrix.targets.reserve(flow_.entries);
    matrix.weights.reserve(flow_.entries);
    for (NodeId node = 0; node < size_; ++node) {
      flow_.panels[node / kLanes].for_each(node % kLanes, [&](NodeId row, float value) { matrix.append(row, value); });
      matrix.close_list();
    }
    return matrix;
  }

 private:
  std::size_t grain() const { return kEntriesPerPiece * flow_.panels.size() / (flow_.entries + 1) + 1; }

  std::uint64_t bytes() const {
    std::uint64_t total = 0;
    for (const Panel& panel : flow_.panels) total += panel.bytes();
    return total;
  }

  // With the same inputs as in the last step, a panel would come out the same again.
  bool is_settled(std::size_t panel) const {
    return changed_[panel] == 0 &&
           std::ranges::none_of(flow_.panels[panel].rows(), [&](NodeId row) { return changed_[row / kLanes] != 0; });
  }

  ResourceError out_of_memory() const {
    return ResourceError("the flow matrix outgrew the " + readable_bytes(memory_limit_) +
                         " of free memory; a lower --scheme or a higher inflation needs less");
  }

  NodeId size_;
  PanelMatrix flow_;
  Pruning pruning_;
  FlowKernels kernels_;
  const Context& context_;
  PerWorker<PanelStep> steps_;
  PerWorker<Arena> arenas_;
  std::uint64_t memory_limit_ = 0;
  float inflation_ = 0;
  std::vector<float> chaos_;
  std::vector<std::uint8_t> changed_;
};

}  // namespace

std::unique_ptr<FlowEngine> make_flow_engine(Csr flow, const Pruning& pruning, const FlowKernels& kernels,
                                             const Context& context) {
  return std::make_unique<CpuFlow>(std::exchange(flow, {}), pruning, kernels, context);
}

}  // namespace entrain::cpu
