// MCL on a GPU, with the whole matrix on the device or a batch of it at a time.
#include "cuda/flow_engine.h"

#include "cuda/stepper.h"

namespace entrain::gpu {
namespace {

class GpuFlow final : public FlowEngine {
 public:
  GpuFlow(const ColumnStream& flow, const Pruning& pruning, std::string_view expansion, Device& device,
          const Context& context)
      : device_(device), pruning_(pruning), flow_(flow, device, context), stepper_(device, expansion, context) {
    stepper_.start(flow_, pruning.faint_mass);
  }

  FlowStep expand_and_inflate(float inflation) override {
    stepper_.count_step();
    return stepper_.advance(flow_, flow_.view(), {.inflation = inflation, .pruning = pruning_});
  }

  ColumnStream columns() override { return flow_.stream(device_); }

 private:
  Device& device_;
  Pruning pruning_;
  DeviceMatrix flow_;
  Stepper stepper_;
};

class GpuLane final : public Lane {
 public:
  GpuLane(int index, std::uint64_t budget_bytes, NodeId size, const Pruning& pruning, std::string_view expansion,
          const Context& context)
      : device_(index, budget_bytes),
        pruning_(pruning),
        columns_(device_, size),
        stepper_(device_, expansion, context) {
    stepper_.prepare(size, pruning.faint_mass);
  }

  std::uint64_t free_bytes() const override { return device_.free_bytes(); }

  float advance(ColumnBatch& batch, float inflation) override {
    if (batch.first <= std::exchange(last_first_, batch.first)) stepper_.count_step();
    DeviceMatrix range;
    const FlowStep step = stepper_.advance_range(batch, columns_, {.inflation = inflation, .pruning = pruning_}, range);
    batch.columns = {};
    batch.columns = {range.columns.download(), range.entries.download()};
    return step.chaos;
  }

 private:
  Device device_;
  Pruning pruning_;
  Buffer<ColumnSpan> columns_;  // of the whole matrix; only those of a batch's sources are good
  Stepper stepper_;
  NodeId last_first_ = kNoNode;
};

}  // namespace

std::unique_ptr<FlowEngine> make_flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                             std::string_view expansion, Device& device, const Context& context) {
  return std::make_unique<GpuFlow>(flow, pruning, expansion, device, context);
}

std::unique_ptr<Lane> make_lane(int index, std::uint64_t budget_bytes, NodeId size, const Pruning& pruning,
                                std::string_view expansion, const Context& context) {
  return std::make_unique<GpuLane>(index, budget_bytes, size, pruning, expansion, context);
}

}  // namespace entrain::gpu
