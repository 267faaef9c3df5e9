// The step of OCR and OCR-HK, straight from its definition and in double precision.
#include <cmath>
#include <numbers>
#include <utility>

#include "backend/reference/sync_engines.h"

namespace entrain::reference {
namespace {

double interaction(double difference) {
  if (std::abs(difference) > std::numbers::pi) return 0;
  return kBeta * std::sin(difference) * std::exp(-kBeta * std::abs(difference));
}

class ReferenceFrequencies final : public FrequencyEngine {
 public:
  ReferenceFrequencies(const Csr& graph, Array<Oscillator> oscillators, const Context& context)
      : graph_(graph), context_(context), oscillators_(std::move(oscillators)), rates_(graph.size()) {}

  void couple(std::span<const float> coupling) override { coupling_ = coupling; }

  void advance(int steps, float confidence) override {
    for (int step = 0; step < steps; ++step) {
      context_.throw_if_cancelled();
      Array<Oscillator> next(oscillators_.size());
      for (NodeId node = 0; node < graph_.size(); ++node) {
        for (std::size_t draw = 0; draw < kDraws; ++draw) move(node, draw, confidence, next[node]);
      }
      oscillators_ = std::move(next);
    }
  }

  FrequencyMoments moments() override {
    FrequencyMoments moments;
    for (const Oscillator& oscillator : oscillators_) {
      for (std::size_t draw = 0; draw < kDraws; ++draw) {
        const double frequency = oscillator.frequency.values[draw];
        moments.mean[draw] += frequency / graph_.size();
        moments.mean_square[draw] += frequency * frequency / graph_.size();
      }
    }
    return moments;
  }

  void rescale(const Draws& centre, const Draws& factor) override {
    for (Oscillator& oscillator : oscillators_) {
      for (std::size_t draw = 0; draw < kDraws; ++draw) {
        float& frequency = oscillator.frequency.values[draw];
        frequency = (frequency - centre.values[draw]) * factor.values[draw];
      }
    }
  }

  std::span<const Draws> rates() override { return rates_; }
  std::span<const Oscillator> oscillators() override { return oscillators_; }

 private:
  void move(NodeId node, std::size_t draw, float confidence, Oscillator& moved) {
    const double phase = oscillators_[node].phase.values[draw];
    double rate = oscillators_[node].frequency.values[draw];
    double trusted_sum = rate;
    double trusted = 1;
    for (std::uint64_t arc = graph_.offsets[node]; arc < graph_.offsets[node + 1]; ++arc) {
      const Oscillator& neighbour = oscillators_[graph_.targets[arc]];
      const double difference = neighbour.phase.values[draw] - phase;
      rate += kSigma * coupling_[arc] * interaction(difference);
      if (std::abs(difference) >= confidence) continue;
      trusted_sum += neighbour.frequency.values[draw];
      ++trusted;
    }
    rates_[node].values[draw] = static_cast<float>(rate);
    moved.phase.values[draw] = static_cast<float>(phase + kTimeStep * rate);
    moved.frequency.values[draw] = static_cast<float>(trusted_sum / trusted);
  }

  const Csr& graph_;
  const Context& context_;
  std::span<const float> coupling_;
  Array<Oscillator> oscillators_;
  Array<Draws> rates_;
};

}  // namespace

std::unique_ptr<FrequencyEngine> make_frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                       const Context& context) {
  return std::make_unique<ReferenceFrequencies>(graph, std::move(oscillators), context);
}

}  // namespace entrain::reference
