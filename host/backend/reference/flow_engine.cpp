// One MCL step, written as its definition. Sums are in double precision and the matrix is stored in single.
#include "backend/reference/flow_engine.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <unordered_map>
#include <utility>

namespace entrain::reference {
namespace {

double mass_of(const Column& column) {
  double mass = 0;
  for (const Entry& entry : column) mass += entry.value;
  return mass;
}

double max_of(const Column& column) {
  float max = 0;
  for (const Entry& entry : column) max = std::max(max, entry.value);
  return max;
}

Column at_least(const Column& column, float threshold) {
  Column kept;
  std::ranges::copy_if(column, std::back_inserter(kept), [&](const Entry& entry) { return entry.value >= threshold; });
  return kept;
}

Column largest(const Column& column, std::size_t count) {
  if (column.size() <= count) return column;
  std::vector<float> values;
  for (const Entry& entry : column) values.push_back(entry.value);
  std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(count - 1), std::greater());
  return at_least(column, values[count - 1]);
}

class ReferenceFlow final : public FlowEngine {
 public:
  ReferenceFlow(Csr flow, const Pruning& pruning, const Context& context)
      : flow_(std::move(flow)), pruning_(pruning), context_(context) {}

  FlowStep expand_and_inflate(float inflation) override {
    Csr next;
    double chaos = 0;
    for (NodeId node = 0; node < flow_.size(); ++node) {
      context_.throw_if_cancelled();
      Column column = pruned(product_column(flow_, flow_, node), pruning_);
      if (column.empty()) column.push_back({node, 1});
      chaos = std::max(chaos, chaos_of(column));
      for (const Entry& entry : inflated(column, inflation)) next.append(entry.row, entry.value);
      next.close_list();
    }
    flow_ = std::move(next);
    return {static_cast<float>(chaos), flow_.entries()};
  }

  ColumnStream columns() override { return flow_; }

 private:
  Csr flow_;
  Pruning pruning_;
  const Context& context_;
};

}  // namespace

Column product_column(const Csr& left, const Csr& right, NodeId column) {
  std::unordered_map<NodeId, double> sums;
  right.for_each(column, [&](NodeId middle, double first_hop) {
    left.for_each(middle, [&](NodeId row, double second_hop) { sums[row] += first_hop * second_hop; });
  });
  Column product;
  for (const auto& [row, sum] : sums) product.push_back({row, static_cast<float>(sum)});
  std::erase_if(product, [](const Entry& entry) { return entry.value == 0; });
  std::ranges::sort(product, {}, &Entry::row);
  return product;
}

Column pruned(const Column& column, const Pruning& pruning) {
  const auto needs_recovery = [&](const Column& kept) {
    return kept.size() < pruning.recover && mass_of(kept) < pruning.recover_mass;
  };
  Column above_cutoff = at_least(column, pruning.cutoff);
  if (needs_recovery(above_cutoff)) return largest(column, pruning.recover);
  if (pruning.select == 0 || above_cutoff.size() <= pruning.select) return above_cutoff;
  const Column selected = largest(above_cutoff, pruning.select);
  return needs_recovery(selected) ? largest(above_cutoff, pruning.recover) : selected;
}

double chaos_of(const Column& column) {
  const double mass = mass_of(column);
  double squares = 0;
  for (const Entry& entry : column) squares += (entry.value / mass) * (entry.value / mass);
  return (max_of(column) / mass - squares) * static_cast<double>(column.size());
}

Column inflated(Column column, double inflation) {
  // Dividing by the maximum first keeps a high power from underflowing.
  const double max = max_of(column);
  for (Entry& entry : column) entry.value = static_cast<float>(std::pow(entry.value / max, inflation));
  const double mass = mass_of(column);
  for (Entry& entry : column) entry.value = static_cast<float>(entry.value / mass);
  std::erase_if(column, [](const Entry& entry) { return entry.value == 0; });
  return column;
}

std::unique_ptr<FlowEngine> make_flow_engine(Csr flow, const Pruning& pruning, const Context& context) {
  return std::make_unique<ReferenceFlow>(std::move(flow), pruning, context);
}

}  // namespace entrain::reference
