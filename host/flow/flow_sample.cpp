// A column after k steps needs its rows' columns after k - 1, and soon the whole graph. So only a few rows are
// followed, drawn in proportion to their flow, which leaves every entry right on average.
#include "flow/flow_sample.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "backend/reference/flow_engine.h"
#include "support/hash.h"
#include "support/sparse_sums.h"

namespace entrain {
namespace {

using reference::Column;

constexpr std::size_t kFewestSampledColumns = 12;
constexpr std::size_t kAlwaysSampledColumns = 4;
constexpr std::size_t kMostSampledColumns = 400;
constexpr std::size_t kFollowedNeighbours = 200;
constexpr std::size_t kFollowedRows = 24;
constexpr std::size_t kMostRememberedEntries = 300'000;
// For each step, in products. A real run has thousands for each node.
constexpr std::uint64_t kLeastWork = 1'000'000;
constexpr std::uint64_t kWorkPerNode = 150;

// Systematic resampling.
Column followed_rows(Column column, std::size_t count, std::uint64_t key) {
  if (column.size() <= count) return column;
  Column followed;
  double position = 0.5 + centred_uniform(key);
  for (const auto [row, value] : column) {
    position += value * static_cast<double>(count);
    const auto draws = static_cast<int>(position);
    position -= draws;
    if (draws > 0) followed.push_back({row, static_cast<float>(draws) / static_cast<float>(count)});
  }
  return followed;
}

class FlowSampler {
 public:
  FlowSampler(const Csr& graph, const Pruning& pruning, double inflation)
      : graph_(graph), pruning_(pruning), inflation_(inflation), sums_(graph.size()) {}

  std::uint64_t work() const { return work_; }
  double spread() const { return static_cast<double>(sums_made_) / static_cast<double>(products_); }

  // Cut short, and so good for nothing, once the work passes `most_work`.
  // NOLINTNEXTLINE(misc-no-recursion): as deep as the steps, which are few
  Column column(NodeId node, int steps, std::uint64_t most_work) {
    if (steps == 0) return walk_column(node);
    const std::uint64_t key = std::uint64_t{node} * 8 + steps;
    if (const auto found = remembered_.find(key); found != remembered_.end()) return found->second;

    const Column rows =
        followed_rows(column(node, steps - 1, most_work), steps == 1 ? kFollowedNeighbours : kFollowedRows, key);
    std::vector<Column> sources;
    for (std::size_t at = 0; steps > 1 && at < rows.size() && work_ <= most_work; ++at) {
      sources.push_back(column(rows[at].row, steps - 1, most_work));
    }
    if (work_ > most_work) return {};
    for (std::size_t at = 0; at < rows.size(); ++at) {
      const Column source = steps == 1 ? walk_column(rows[at].row) : std::move(sources[at]);
      for (const auto [row, value] : source) sums_.add(row, value * rows[at].value);
      work_ += source.size() + 10;
      products_ += source.size();
    }
    sums_made_ += sums_.count();
    Column product;
    sums_.drain([&](NodeId row, float sum) { product.push_back({row, sum}); });
    product = reference::inflated(reference::pruned(product, pruning_), inflation_);
    work_ += 4 * product.size();
    if ((remembered_entries_ += product.size() + 10) <= kMostRememberedEntries) remembered_[key] = product;
    return product;
  }

 private:
  Column walk_column(NodeId node) const {
    Column column{{node, 0}};
    double total = 0;
    graph_.for_each(node, [&](NodeId target, float weight) {
      column.push_back({target, weight});
      column.front().value = std::max(column.front().value, weight);
      total += weight;
    });
    if (total == 0) return {{node, 1}};
    total += column.front().value;
    for (reference::Entry& entry : column) entry.value = static_cast<float>(entry.value / total);
    return column;
  }

  const Csr& graph_;
  Pruning pruning_;
  double inflation_;
  SparseSums<float> sums_;
  std::unordered_map<std::uint64_t, Column> remembered_;
  std::size_t remembered_entries_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t products_ = 0;
  std::uint64_t sums_made_ = 0;
};

}  // namespace

FlowSample sample_flow(const Csr& graph, const Pruning& pruning, double inflation, const Context& context,
                       int most_steps) {
  FlowSample sample{{1 + static_cast<double>(graph.entries()) / std::max<NodeId>(1, graph.size())}};
  if (graph.size() == 0) return sample;
  double squares = 0;
  for (NodeId node = 0; node < graph.size(); ++node) squares += std::pow(graph.degree(node) + 1, 2);
  sample.mean_squares.push_back(squares / graph.size());
  FlowSampler sampler(graph, pruning, inflation);
  // Each step is measured against the one before on the same columns, so a few are enough for the dear ones.
  std::vector<std::size_t> last_lengths;
  for (int steps = 1; steps <= most_steps; ++steps) {
    const std::uint64_t most_work = sampler.work() + kLeastWork + kWorkPerNode * graph.size();
    std::vector<std::size_t> lengths;
    double total = 0;
    double last_total = 0;
    while (lengths.size() < (steps == 1 ? kMostSampledColumns : last_lengths.size())) {
      context.throw_if_cancelled();
      const bool is_owed = steps == 1 && lengths.size() < kAlwaysSampledColumns;
      const std::uint64_t limit = is_owed ? ~std::uint64_t{0} : most_work;
      const std::size_t length = sampler.column(mix_bits(lengths.size() + 1) % graph.size(), steps, limit).size();
      if (sampler.work() > limit) break;
      last_total += steps == 1 ? sample.mean_lengths.back() : static_cast<double>(last_lengths[lengths.size()]);
      total += static_cast<double>(length);
      sample.longest = std::max(sample.longest, static_cast<double>(length));
      lengths.push_back(length);
    }
    if (steps > 1 && (lengths.size() < kFewestSampledColumns || last_total == 0)) break;
    sample.mean_lengths.push_back(sample.mean_lengths.back() * total / last_total);
    squares = 0;
    for (const std::size_t length : lengths) squares += std::pow(length, 2);
    sample.mean_squares.push_back(squares / static_cast<double>(lengths.size()));
    if (steps == 1) sample.spread = sampler.spread();
    if (steps > 1 && total < last_total) break;
    last_lengths = std::move(lengths);
  }
  return sample;
}

}  // namespace entrain
