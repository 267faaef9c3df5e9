#include <algorithm>
#include <cmath>
#include <utility>

#include "cuda/sync_engines.h"
#include "cuda/sync_kernels.h"

namespace entrain::gpu {
namespace {

class GpuFrequencies final : public FrequencyEngine {
 public:
  GpuFrequencies(const Csr& graph, std::span<const Oscillator> oscillators, Device& device, const Context& context)
      : device_(device),
        slices_(graph, kFrequencySums, device, context),
        oscillators_(device, oscillators),
        next_(device, oscillators.size()),
        rates_(device, oscillators.size()) {}

  void couple(std::span<const float> coupling) override { slices_.set_coupling(coupling); }

  void advance(int steps, float confidence) override {
    for (int step = 1; step <= steps; ++step) {
      Draws* rates = step == steps ? rates_.data() : nullptr;
      move_oscillators(device_, slices_.view(), confidence, oscillators_.data(), next_.data(), rates);
      std::swap(oscillators_, next_);
    }
  }

  FrequencyMoments moments() override { return frequency_moments(device_, oscillators_); }

  void rescale(const Draws& centre, const Draws& factor) override {
    rescale_frequencies(device_, oscillators_, centre, factor);
  }

  std::span<const Draws> rates() override {
    rates_on_host_ = rates_.download();
    const auto is_finite = [](const Draws& rates) {
      return std::ranges::all_of(rates.values, [](float rate) { return std::isfinite(rate); });
    };
    if (!std::ranges::all_of(rates_on_host_, is_finite)) throw DeviceError("the GPU's frequencies are impossible");
    return rates_on_host_;
  }

  std::span<const Oscillator> oscillators() override { return oscillators_on_host_ = oscillators_.download(); }

 private:
  Device& device_;
  Slices slices_;
  Buffer<Oscillator> oscillators_;
  Buffer<Oscillator> next_;
  Buffer<Draws> rates_;
  std::vector<Draws> rates_on_host_;
  std::vector<Oscillator> oscillators_on_host_;
};

}  // namespace

std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, std::span<const Oscillator> oscillators,
                                                       Device& device, const Context& context) {
  return std::make_unique<GpuFrequencies>(graph, oscillators, device, context);
}

}  // namespace entrain::gpu
