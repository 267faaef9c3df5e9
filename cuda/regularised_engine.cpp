// R-MCL on a GPU: MCL's kernels under another pruning rule, with the balance and the projection between levels.
#include "cuda/regularised_engine.h"

#include <utility>

#include "cuda/regularised_kernels.h"
#include "cuda/stepper.h"

namespace entrain::gpu {
namespace {

class GpuRegularised final : public RegularisedEngine {
 public:
  GpuRegularised(const Csr& flow, const Csr& walk, std::string_view expansion, Device& device, const Context& context)
      : device_(device), context_(context), flow_(flow, device, context), stepper_(device, expansion, context) {
    start_level(walk);
  }

  double step(const Regularisation& regularisation) override {
    MatrixView right = walk_.view();
    Buffer<Entry> balanced;
    if (regularisation.balance > 0) {
      balanced = balanced_walk(device_, size(), flow_.view(), right, walk_.entries.size(), regularisation.balance);
      right.entries = balanced.data();
    }
    stepper_.count_step();
    stepper_.advance(flow_, right,
                     {.inflation = regularisation.inflation, .regularised = true, .regularisation = regularisation});
    return update_peaks(device_, flow_.view(), peaks_) / size();
  }

  void refine(const Csr& walk, std::span<const NodeId> parents, std::span<const NodeId> heirs) override {
    flow_.columns = projected_columns(device_, flow_.columns, flow_.entries, {device_, parents}, {device_, heirs});
    start_level(walk);
  }

  std::vector<Peak> peaks() override { return peaks_.download(); }
  void set_peaks(std::span<const Peak> peaks) override { peaks_ = {device_, peaks}; }
  Csr matrix() override { return flow_.stream(device_).whole(); }

 private:
  NodeId size() const { return static_cast<NodeId>(flow_.columns.size()); }

  void start_level(const Csr& walk) {
    walk_ = {};
    walk_ = {walk, device_, context_};
    peaks_ = {device_, std::vector<Peak>(walk.size())};
    stepper_.start(flow_);
  }

  Device& device_;
  const Context& context_;
  DeviceMatrix flow_;
  DeviceMatrix walk_;
  Buffer<Peak> peaks_;
  Stepper stepper_;
};

}  // namespace

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, std::string_view expansion,
                                                           Device& device, const Context& context) {
  return std::make_unique<GpuRegularised>(flow, walk, expansion, device, context);
}

}  // namespace entrain::gpu
