// One R-MCL step, written as its definition.
#include "backend/reference/regularised_engine.h"

#include <cmath>
#include <functional>
#include <utility>

namespace entrain::reference {
namespace {

Csr balanced(Csr walk, const Csr& flow, double balance) {
  std::vector<double> mass(flow.size());
  for (std::uint64_t at = 0; at < flow.entries(); ++at) mass[flow.targets[at]] += flow.weights[at];
  std::vector<double> scale(flow.size());
  for (NodeId node = 0; node < flow.size(); ++node) {
    double crowding = 0;
    flow.for_each(node, [&](NodeId row, double value) { crowding += value * mass[row]; });
    scale[node] = crowding > 1 ? std::pow(crowding, -balance) : 1;
  }
  for (NodeId node = 0; node < walk.size(); ++node) {
    double total = 0;
    walk.for_each(node, [&](NodeId row, double value) { total += value * scale[row]; });
    for (std::uint64_t at = walk.offsets[node]; at < walk.offsets[node + 1]; ++at) {
      walk.weights[at] = static_cast<float>(walk.weights[at] * scale[walk.targets[at]] / total);
    }
  }
  return walk;
}

// Of a column of M x W, before the power.
Column survivors(const Column& column, const Regularisation& regularisation) {
  const auto power = [&](double value) { return std::pow(value, regularisation.inflation); };
  std::vector<float> values;
  double total = 0;
  for (const Entry& entry : column) {
    values.push_back(entry.value);
    total += power(entry.value);
  }
  std::ranges::sort(values, std::greater());
  const double max = power(values.front());
  const double threshold = std::max(regularised_threshold(total / static_cast<double>(values.size()), max),
                                    regularisation.least_share * max);
  const bool too_many = regularisation.most_entries > 0 && values.size() > regularisation.most_entries;
  const float excluded = too_many ? values[regularisation.most_entries] : 0;

  Column kept;
  for (const Entry& entry : column) {
    if (entry.value == values.front() || (power(entry.value) >= threshold && entry.value > excluded))
      kept.push_back(entry);
  }
  return kept;
}

class ReferenceRegularised final : public RegularisedEngine {
 public:
  ReferenceRegularised(Csr flow, const Csr& walk, const Context& context)
      : flow_(std::move(flow)), walk_(&walk), peaks_(walk.size()), context_(context) {}

  double step(const Regularisation& regularisation) override {
    const Csr walk = balanced(*walk_, flow_, regularisation.balance);
    Csr next;
    double change = 0;
    for (NodeId node = 0; node < walk.size(); ++node) {
      context_.throw_if_cancelled();
      Peak peak;
      const Column kept = survivors(product_column(flow_, walk, node), regularisation);
      for (const Entry& entry : inflated(kept, regularisation.inflation)) {
        next.append(entry.row, entry.value);
        if (entry.value > peak.value) peak = {entry.row, entry.value};
      }
      next.close_list();
      change += change_between(std::exchange(peaks_[node], peak), peak);
    }
    flow_ = std::move(next);
    return change / walk.size();
  }

  void refine(const Csr& walk, std::span<const NodeId> parents, std::span<const NodeId> heirs) override {
    Csr finer;
    for (const NodeId parent : parents) {
      flow_.for_each(parent, [&](NodeId row, float value) { finer.append(heirs[row], value); });
      finer.close_list();
    }
    flow_ = std::move(finer);
    walk_ = &walk;
    peaks_.assign(walk.size(), {});
  }

  std::vector<Peak> peaks() override { return peaks_; }
  void set_peaks(std::span<const Peak> peaks) override { peaks_.assign(peaks.begin(), peaks.end()); }
  Csr matrix() override { return flow_; }

 private:
  Csr flow_;
  const Csr* walk_;
  std::vector<Peak> peaks_;
  const Context& context_;
};

}  // namespace

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, const Context& context) {
  return std::make_unique<ReferenceRegularised>(flow, walk, context);
}

}  // namespace entrain::reference
