// MCL's panels on the processor's threads.
#include "backend/cpu/flow_engine.h"

#include <algorithm>

#include "backend/cpu/panel_step.h"

namespace entrain::cpu {
namespace {

// A first guess at a thread's working space.
std::uint64_t thread_bytes(NodeId size) { return (2 << 20) + 24 * std::uint64_t{size}; }

// Under a tight budget, working space for many threads would crowd out the matrix.
int affordable_threads(NodeId size, const Context& context) {
  return static_cast<int>(std::clamp<std::uint64_t>(memory_room() / 4 / thread_bytes(size), 1, context.threads()));
}

class ThreadWorker final : public PanelWorker {
 public:
  ThreadWorker(NodeId size, const Pruning& pruning, const FlowKernels& kernels, const Context& context)
      : size_(size),
        pruning_(pruning),
        kernels_(kernels),
        threads_(affordable_threads(size, context)),
        packers_(threads_),
        steps_(threads_) {}

  const Context& context() const override { return threads_; }

  std::uint64_t headroom(std::uint64_t /*room*/) const override {
    return threads_.threads() * ((has_working_space_ ? 0 : thread_bytes(size_)) + (4 << 20));
  }

  Overheads overheads() const override { return {24, 2000}; }
  void rest() override {
    packers_ = PerWorker<PanelPacker>(threads_);
    steps_ = PerWorker<PanelStep>(threads_);
    has_working_space_ = false;
  }

  Panel pack(const std::array<Entries, kLanes>& columns, int thread, Arena& arena) override {
    return packers_.get(thread, size_, pruning_.faint_mass).pack(columns, arena);
  }

  void compute(const PanelTask& task) override {
    const PanelMatrix& flow = task.flow;
    parallel_pieces(threads_, task.end - task.begin, panels_per_piece(flow.panels.size(), flow.entries),
                    [&](std::size_t begin, std::size_t end, int thread) {
                      std::uint64_t entries = 0;
                      for (std::size_t at = task.begin + begin; at < task.begin + end; ++at) {
                        task.next.put(at, thread, [&](Arena& arena) { return next_panel(task, at, thread, arena); });
                        entries += flow.panels[at].entries();
                      }
                      task.on_done(entries);
                    });
    has_working_space_ = true;
  }

 private:
  Panel next_panel(const PanelTask& task, std::size_t at, int thread, Arena& arena) {
    const Panel& panel = task.flow.panels[at];
    if (is_settled(panel, at, task.states)) {
      task.next_states[at] = task.states[at];
      return panel.copied_to(arena);
    }
    const auto outcome = steps_.get(thread, size_, kernels_, pruning_).compute(task.flow, at, task.inflation, arena);
    task.next_states[at] = {outcome.chaos, outcome.panel != panel};
    return outcome.panel;
  }

  NodeId size_;
  Pruning pruning_;
  FlowKernels kernels_;
  Context threads_;
  PerWorker<PanelPacker> packers_;
  PerWorker<PanelStep> steps_;
  bool has_working_space_ = false;
};

}  // namespace

std::unique_ptr<PanelWorker> make_panel_worker(NodeId size, const Pruning& pruning, const FlowKernels& kernels,
                                               const Context& context) {
  return std::make_unique<ThreadWorker>(size, pruning, kernels, context);
}

}  // namespace entrain::cpu
