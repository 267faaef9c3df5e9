// R-MCL's step on threads. Its columns are short, so the cost is in fetching each neighbour's column from memory, not
// in arithmetic: the fetches run well ahead of the sums, and there is nothing for vector code to do.
#include "backend/cpu/regularised_engine.h"

#include <bit>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "support/arena.h"
#include "support/parallel.h"
#include "support/prefetch.h"

namespace entrain::cpu {
namespace {

constexpr std::uint64_t kArcsPerPiece = 8192;

struct Entry {
  NodeId row;
  float value;
};

// All that a neighbour needs to know of a column, in a quarter of a cache line.
struct Column {
  Entry* first;
  std::uint32_t count;
  float scale;  // of the node's row of the walk

  std::span<Entry> entries() const { return {first, count}; }
};

// Sums a column's products by row. A hash table as small as the column stays in the first-level cache, where an array
// over all rows would miss it on every product.
class RowSums {
 public:
  // In place. The rows come out in the order that they first appear.
  std::span<Entry> merged(std::span<Entry> products) {
    const int bits = static_cast<int>(std::bit_width(products.size())) + 2;
    if (slots_.size() >> bits == 0) slots_.assign(std::size_t{1} << bits, kEmpty);
    Entry* slots = slots_.data();
    std::uint32_t* used = with_room(used_, products.size() + 1);
    std::size_t count = 0;
    for (const Entry product : products) {
      std::size_t at = product.row * 0x9e3779b97f4a7c15 >> (64 - bits);
      // One rare branch, for a slot that holds another row. Whether the row is new can't be predicted.
      while (std::min(slots[at].row ^ product.row, ~slots[at].row) != 0) at = (at + 1) & ((std::size_t{1} << bits) - 1);
      used[count] = static_cast<std::uint32_t>(at);
      count += static_cast<std::size_t>(slots[at].row == kNoNode);
      slots[at] = {product.row, slots[at].value + product.value};
    }
    for (std::size_t at = 0; at < count; ++at) products[at] = std::exchange(slots[used[at]], kEmpty);
    return products.first(count);
  }

 private:
  static constexpr Entry kEmpty{kNoNode, 0};

  Array<Entry> slots_;
  Array<std::uint32_t> used_;
};

struct Workspace {
  RowSums sums;
  Array<Column> sources;
  Array<Entry> products;
  Array<float> values;
};

// Prunes, inflates and normalises in place, and returns what is left.
std::span<Entry> finish(std::span<Entry> column, const Regularisation& rule, Array<float>& scratch) {
  const auto power = [&](float value) { return rule.inflation == 2 ? value * value : std::pow(value, rule.inflation); };
  float max = 0;
  for (const Entry& entry : column) max = std::max(max, entry.value);
  // Scaled so that the largest is 1, the values can take any power without all underflowing.
  double total = 0;
  for (Entry& entry : column) total += entry.value = power(entry.value / max);
  const double top = std::max<double>(power(max), std::numeric_limits<float>::min());
  const double mean = top * total / static_cast<double>(column.size());
  float least = std::max(static_cast<float>(regularised_threshold(mean, top) / top), rule.least_share);

  const auto keep_from = [&](float threshold) {
    std::size_t count = 0;
    for (const Entry entry : column) {
      column[count] = entry;
      count += static_cast<std::size_t>(entry.value >= threshold);
    }
    column = column.first(count);
  };
  keep_from(least);
  if (rule.most_entries > 0 && column.size() > rule.most_entries) {
    float* values = with_room(scratch, column.size());
    std::ranges::transform(column, values, &Entry::value);
    std::nth_element(values, values + rule.most_entries, values + column.size(), std::greater());
    keep_from(std::nextafter(values[rule.most_entries], 1.0F));
  }
  total = 0;
  for (const Entry& entry : column) total += entry.value;
  const auto scale = static_cast<float>(1 / total);
  for (Entry& entry : column) entry.value *= scale;
  return column;
}

class CpuRegularised final : public RegularisedEngine {
 public:
  CpuRegularised(const Csr& flow, const Csr& walk, const Context& context)
      : walk_(&walk),
        context_(context),
        arenas_(context),
        workspaces_(context),
        columns_(flow.size()),
        peaks_(flow.size()) {
    parallel_pieces(context, flow.size(), grain(), [&](std::size_t begin, std::size_t end, int worker) {
      for (std::size_t node = begin; node < end; ++node) {
        auto* next = arenas_.get(worker).allocate<Entry>(flow.degree(node));
        columns_[node] = {next, static_cast<std::uint32_t>(flow.degree(node)), 1};
        flow.for_each(node, [&](NodeId row, float value) { *next++ = {row, value}; });
      }
    });
  }

  double step(const Regularisation& regularisation) override {
    if (regularisation.balance > 0) set_scales(regularisation.balance);
    Array<Column> next(columns_.size());
    PerWorker<Arena> next_arenas(context_);
    const std::size_t piece_size = grain();
    std::vector<double> changes(next.size() / piece_size + 1);
    parallel_pieces(context_, next.size(), piece_size, [&](std::size_t begin, std::size_t end, int worker) {
      Workspace& space = workspaces_.get(worker);
      double change = 0;
      for (std::size_t node = begin; node < end; ++node) {
        const std::span<Entry> column = finish(multiply(node, space), regularisation, space.values);
        next[node] = {next_arenas.get(worker).allocate<Entry>(column.size()), static_cast<std::uint32_t>(column.size()),
                      1};
        std::ranges::copy(column, next[node].first);
        Peak peak;
        for (const auto [row, value] : column) {
          if (value > peak.value || (value == peak.value && row < peak.row)) peak = {row, value};
        }
        change += change_between(std::exchange(peaks_[node], peak), peak);
      }
      changes[begin / piece_size] = change;
    });
    columns_ = std::move(next);
    arenas_ = std::move(next_arenas);
    return std::accumulate(changes.begin(), changes.end(), 0.0) / walk_->size();
  }

  void refine(const Csr& walk, std::span<const NodeId> parents, std::span<const NodeId> heirs) override {
    Array<Column> finer(parents.size());
    parallel_pieces(context_, finer.size(), kArcsPerPiece, [&](std::size_t begin, std::size_t end, int worker) {
      for (std::size_t node = begin; node < end; ++node) {
        const Column& parent = columns_[parents[node]];
        finer[node] = {arenas_.get(worker).allocate<Entry>(parent.count), parent.count, 1};
        std::ranges::transform(parent.entries(), finer[node].first, [&](Entry entry) {
          return Entry{heirs[entry.row], entry.value};
        });
      }
    });
    columns_ = std::move(finer);
    walk_ = &walk;
    peaks_.assign(walk.size(), {});
  }

  std::vector<Peak> peaks() override { return peaks_; }
  void set_peaks(std::span<const Peak> peaks) override { peaks_.assign(peaks.begin(), peaks.end()); }

  Csr matrix() override {
    Csr matrix;
    for (const Column& column : columns_) {
      for (const Entry& entry : column.entries()) matrix.append(entry.row, entry.value);
      matrix.close_list();
    }
    return matrix;
  }

 private:
  std::size_t grain() const { return kArcsPerPiece * walk_->size() / (walk_->entries() + 1) + 1; }

  // Masses are integers, so it doesn't matter which thread adds what.
  void set_scales(float balance) {
    constexpr float kUnit = 1U << 31;
    constexpr std::size_t kMostShares = 8;
    const std::size_t share =
        std::max(kArcsPerPiece, columns_.size() / std::min<std::size_t>(context_.threads(), kMostShares) + 1);
    std::vector<Array<std::uint64_t>> shares((columns_.size() + share - 1) / share);
    parallel_pieces(context_, columns_.size(), share, [&](std::size_t begin, std::size_t end, int /*worker*/) {
      Array<std::uint64_t>& sums = shares[begin / share] = Array<std::uint64_t>(columns_.size(), 0);
      for (std::size_t node = begin; node < end; ++node) {
        for (const Entry& entry : columns_[node].entries())
          sums[entry.row] += static_cast<std::uint32_t>(entry.value * kUnit);
      }
    });
    Array<float> masses(columns_.size());
    parallel_for(context_, masses.size(), kArcsPerPiece, [&](std::size_t row) {
      std::uint64_t sum = 0;
      for (const auto& sums : shares) sum += sums[row];
      masses[row] = static_cast<float>(sum) / kUnit;
    });
    parallel_for(context_, columns_.size(), kArcsPerPiece, [&](std::size_t node) {
      float crowding = 0;
      for (const Entry& entry : columns_[node].entries()) crowding += entry.value * masses[entry.row];
      columns_[node].scale = crowding > 1 ? std::pow(crowding, -balance) : 1;
    });
  }

  std::span<Entry> multiply(std::size_t node, Workspace& space) const {
    constexpr std::uint64_t kAhead = 16;
    const Csr& walk = *walk_;
    const std::span<Column> sources(with_room(space.sources, walk.degree(node)), walk.degree(node));
    float total = 0;
    std::size_t count = 0;
    for (std::uint64_t at = walk.offsets[node]; Column & source : sources) {
      if (at + 2 * kAhead < walk.targets.size()) {
        prefetch(&columns_[walk.targets[at + 2 * kAhead]]);
        const Column& ahead = columns_[walk.targets[at + kAhead]];
        prefetch(ahead.first);
        prefetch(ahead.first + ahead.count - 1);
      }
      source = columns_[walk.targets[at]];
      total += source.scale *= walk.weights[at++];
      count += source.count;
    }
    Entry* next = with_room(space.products, count);
    const float scale = 1 / total;
    for (const Column& source : sources) {
      const float factor = source.scale * scale;
      for (const Entry& entry : source.entries()) *next++ = {entry.row, entry.value * factor};
    }
    return space.sums.merged({space.products.data(), count});
  }

  const Csr* walk_;
  const Context& context_;
  PerWorker<Arena> arenas_;
  PerWorker<Workspace> workspaces_;
  Array<Column> columns_;
  std::vector<Peak> peaks_;
};

}  // namespace

std::unique_ptr<RegularisedEngine> make_regularised_engine(const Csr& flow, const Csr& walk, const Context& context) {
  return std::make_unique<CpuRegularised>(flow, walk, context);
}

}  // namespace entrain::cpu
