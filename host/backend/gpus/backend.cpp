#include "backend/gpus/backend.h"

#include <utility>

#include "backend/cuda_library.h"

namespace entrain::gpu {
namespace {

// The matrix stays on a single GPU while it fits, and waits with the host while it doesn't. Both give the same bits.
class MovingFlow final : public FlowEngine {
 public:
  MovingFlow(const ColumnStream& flow, const Pruning& pruning, const Gpus& gpus, const Context& context)
      : pruning_(pruning), gpus_(gpus), context_(context), too_many_(gpus.size() == 1 ? ~std::uint64_t{0} : 0) {
    if (!move_to_device(flow)) move_to_host(flow);
  }

  FlowStep expand_and_inflate(float inflation) override {
    if (on_host_ && on_host_->columns().most_entries < too_many_) {
      on_host_->rest();
      move_to_device(on_host_->columns());
    }
    if (on_device_) {
      try {
        return on_device_->expand_and_inflate(inflation);
      } catch (const DeviceFull&) {
        move_to_host(on_device_->columns());
        too_many_ = on_host_->columns().most_entries.value_or(0) / 2;
      }
    }
    on_host_->on_progress = on_progress;
    return on_host_->expand_and_inflate(inflation);
  }

  ColumnStream columns() override { return on_device_ ? on_device_->columns() : on_host_->columns(); }

 private:
  bool move_to_device(const ColumnStream& flow) {
    if (flow.most_entries.value_or(too_many_) >= too_many_) return false;
    try {
      on_device_ = gpus_.front()->flow_engine(flow, pruning_, context_);
      on_host_.reset();
      return true;
    } catch (const DeviceFull&) {
      too_many_ = flow.most_entries.value_or(0) / 2;
      return false;
    }
  }

  void move_to_host(const ColumnStream& flow) {
    on_host_ = std::make_unique<cpu::PanelFlow>(flow, make_lane_worker(gpus_, flow.size, pruning_, context_), context_);
    on_device_.reset();
  }

  Pruning pruning_;
  const Gpus& gpus_;
  const Context& context_;
  std::uint64_t too_many_;  // entries, to try the device with
  std::unique_ptr<FlowEngine> on_device_;
  std::unique_ptr<cpu::PanelFlow> on_host_;
};

class SharedBackend final : public Backend {
 public:
  explicit SharedBackend(Gpus gpus) : gpus_(std::move(gpus)), first_(*gpus_.front()) {}

  std::string name() const override { return first_.name(); }
  std::string device() const override { return first_.device(); }

  std::unique_ptr<FlowEngine> flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                          const Context& context) override {
    return std::make_unique<MovingFlow>(flow, pruning, gpus_, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return first_.regularised_engine(flow, walk, context);
  }

  std::unique_ptr<NetworkEngine> network_engine(const Csr& graph, const Context& context) override {
    return first_.network_engine(graph, context);
  }

  std::unique_ptr<PhaseEngine> phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                            const Context& context) override {
    return first_.phase_engine(system, std::move(phases), context);
  }

  std::unique_ptr<FrequencyEngine> frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                    const Context& context) override {
    return first_.frequency_engine(graph, std::move(oscillators), context);
  }

  std::unique_ptr<ModularityEngine> modularity_engine(const Csr& graph, Weighting weighting,
                                                      const Context& context) override {
    return first_.modularity_engine(graph, weighting, context);
  }

 private:
  Gpus gpus_;
  Backend& first_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(Gpus gpus) { return std::make_unique<SharedBackend>(std::move(gpus)); }

}  // namespace entrain::gpu
