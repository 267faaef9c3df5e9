#include <utility>

#include "backend/cpu/sync_engines.h"
#include "graph/node_ranges.h"

namespace entrain::cpu {
namespace {

class CpuFrequencies final : public FrequencyEngine {
 public:
  CpuFrequencies(const Csr& graph, Array<Oscillator> oscillators, const SyncKernels& kernels, const Context& context)
      : graph_(graph),
        kernels_(kernels),
        context_(context),
        ranges_(graph),
        oscillators_(std::move(oscillators)),
        next_(graph.size()),
        rates_(graph.size()) {}

  void couple(std::span<const float> coupling) override { coupling_ = coupling; }

  void advance(int steps, float confidence) override {
    for (int step = 1; step <= steps; ++step) {
      Draws* rates = step == steps ? rates_.data() : nullptr;
      const FrequencyTask task{graph_, coupling_.data(), confidence, oscillators_.data(), next_.data(), rates};
      ranges_.for_each(context_, [&](NodeId begin, NodeId end, std::size_t /*range*/, int /*worker*/) {
        kernels_.move_oscillators(task, begin, end);
      });
      oscillators_.swap(next_);
    }
  }

  FrequencyMoments moments() override {
    std::vector<FrequencyMoments> parts(ranges_.count());
    ranges_.for_each(context_, [&](NodeId begin, NodeId end, std::size_t range, int /*worker*/) {
      FrequencyMoments sums;
      for (NodeId node = begin; node < end; ++node) {
        for (std::size_t draw = 0; draw < kDraws; ++draw) {
          const double frequency = oscillators_[node].frequency.values[draw];
          sums.mean[draw] += frequency;
          sums.mean_square[draw] += frequency * frequency;
        }
      }
      parts[range] = sums;
    });
    return mean_of(parts, graph_.size());
  }

  void rescale(const Draws& centre, const Draws& factor) override {
    parallel_for(context_, graph_.size(), 1 << 14, [&](std::size_t node) {
      std::array<float, kDraws>& frequencies = oscillators_[node].frequency.values;
      for (std::size_t draw = 0; draw < kDraws; ++draw) {
        frequencies[draw] = (frequencies[draw] - centre.values[draw]) * factor.values[draw];
      }
    });
  }

  std::span<const Draws> rates() override { return rates_; }
  std::span<const Oscillator> oscillators() override { return oscillators_; }

 private:
  const Csr& graph_;
  SyncKernels kernels_;
  const Context& context_;
  NodeRanges ranges_;
  std::span<const float> coupling_;
  Array<Oscillator> oscillators_;
  Array<Oscillator> next_;
  Array<Draws> rates_;
};

}  // namespace

std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                       const SyncKernels& kernels, const Context& context) {
  return std::make_unique<CpuFrequencies>(graph, std::move(oscillators), kernels, context);
}

}  // namespace entrain::cpu
