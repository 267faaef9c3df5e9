// MCL on a GPU. The matrix stays on the device from the first step to the last.
#include "cuda/flow_engine.h"

#include "cuda/stepper.h"

namespace entrain::gpu {
namespace {

class GpuFlow final : public FlowEngine {
 public:
  GpuFlow(const ColumnStream& flow, const Pruning& pruning, std::string_view expansion, Device& device,
          const Context& context)
      : pruning_(pruning), flow_(flow, device, context), stepper_(device, expansion, context) {
    stepper_.start(flow_, pruning.faint_mass);
  }

  FlowStep expand_and_inflate(float inflation) override {
    return stepper_.advance(flow_, flow_.view(), {.inflation = inflation, .pruning = pruning_});
  }

  ColumnStream columns() override { return flow_.stream(); }

 private:
  Pruning pruning_;
  DeviceMatrix flow_;
  Stepper stepper_;
};

}  // namespace

std::unique_ptr<FlowEngine> make_flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                             std::string_view expansion, Device& device, const Context& context) {
  return std::make_unique<GpuFlow>(flow, pruning, expansion, device, context);
}

}  // namespace entrain::gpu
