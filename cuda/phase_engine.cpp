#include <cmath>
#include <utility>

#include "cuda/sync_engines.h"
#include "cuda/sync_kernels.h"

namespace entrain::gpu {
namespace {

class GpuPhases final : public PhaseEngine {
 public:
  GpuPhases(const PhaseSystem& system, std::span<const Phases> phases, Device& device, const Context& context)
      : device_(device),
        slices_(system.graph, kPhaseSums, device, context),
        phases_(device, phases),
        next_(device, phases.size()),
        fixed_reach_(device, system.reach),
        adaptive_reach_(device, phases.size()),
        orders_(device, phases.size()) {
    slices_.set_coupling(system.coupling);
  }

  PhaseStep step(PhaseRule rule) override {
    const PhaseStep step = move_phases(device_, slices_.view(), rule,
                                       {phases_.data(), next_.data(), fixed_reach_.data(), adaptive_reach_.data(),
                                        orders_.data(), static_cast<NodeId>(phases_.size())});
    if (!std::isfinite(step.order) || step.order < 0) throw DeviceError("the GPU's order parameter is impossible");
    std::swap(phases_, next_);
    return step;
  }

  std::span<const Phases> phases() override { return on_host_ = phases_.download(); }

 private:
  Device& device_;
  Slices slices_;
  Buffer<Phases> phases_;
  Buffer<Phases> next_;
  Buffer<float> fixed_reach_;
  Buffer<float> adaptive_reach_;
  Buffer<float> orders_;
  std::vector<Phases> on_host_;
};

}  // namespace

std::unique_ptr<PhaseEngine> make_phase_engine(const PhaseSystem& system, std::span<const Phases> phases,
                                               Device& device, const Context& context) {
  return std::make_unique<GpuPhases>(system, phases, device, context);
}

}  // namespace entrain::gpu
