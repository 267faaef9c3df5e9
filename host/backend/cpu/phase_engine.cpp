#include <numeric>
#include <utility>

#include "backend/cpu/sync_engines.h"
#include "graph/node_ranges.h"

namespace entrain::cpu {
namespace {

// The kernel reads each neighbour's phases twice, and this many are still in the second-level cache by then.
constexpr std::uint64_t kPhaseWorkEach = 2048;

class CpuPhases final : public PhaseEngine {
 public:
  CpuPhases(const PhaseSystem& system, Array<Phases> phases, const SyncKernels& kernels, const Context& context)
      : system_(system),
        kernels_(kernels),
        context_(context),
        ranges_(system.graph, kPhaseWorkEach),
        scratch_(context),
        phases_(std::move(phases)),
        next_(phases_.size()) {}

  PhaseStep step(PhaseRule rule) override {
    const NodeId size = system_.graph.size();
    const PhaseTask task{system_, rule, phases_.data(), next_.data()};
    std::vector<double> orders(ranges_.count());
    ranges_.for_each(context_, [&](NodeId begin, NodeId end, std::size_t range, int worker) {
      orders[range] = kernels_.move_phases(task, begin, end, scratch_.get(worker));
    });
    PhaseStep step{std::accumulate(orders.begin(), orders.end(), 0.0) / size};
    for (std::size_t at = 0; at < kWatchedNodes; ++at) step.watched[at] = phases_[watched_node(at, size)].values[0];
    phases_.swap(next_);
    return step;
  }

  std::span<const Phases> phases() override { return phases_; }

 private:
  PhaseSystem system_;
  SyncKernels kernels_;
  const Context& context_;
  NodeRanges ranges_;
  PerWorker<PhaseScratch> scratch_;
  Array<Phases> phases_;
  Array<Phases> next_;
};

}  // namespace

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                               const SyncKernels& kernels, const Context& context) {
  return std::make_unique<CpuPhases>(system, std::move(phases), kernels, context);
}

}  // namespace entrain::cpu
