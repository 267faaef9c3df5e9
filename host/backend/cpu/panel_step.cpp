#include "backend/cpu/panel_step.h"

#include <algorithm>
#include <bit>

namespace entrain::cpu {
namespace {

// Going column by column is slower but sums in double precision, which keeps mirror-image flows exactly tied as they
// are in mcl. A small matrix can afford much more of that.
constexpr std::uint64_t kFewestProductsForLanes = 1000;
constexpr std::uint64_t kFewestProductsForLanesIfSmall = 32'000;
constexpr std::uint64_t kLargeMatrixEntries = 6'000'000;
constexpr std::size_t kFloatsInHugePage = 1 << 19;
constexpr std::uint64_t kDenseTermsPerRow = 3;
// An operation on all lanes costs a little more than two scalar ones.
constexpr std::size_t kMostScalarUses = 2;

}  // namespace

PanelStep::PanelStep(NodeId size, const FlowKernels& kernels, const Pruning& pruning)
    : size_(size), kernels_(kernels), pruning_(pruning), packer_(size), column_sums_(size), places_(size, 0) {}

PanelStep::Outcome PanelStep::compute(const PanelMatrix& flow, std::size_t index, float inflation, Arena& arena) {
  const Panel& panel = flow.panels[index];
  const bool in_lanes = worth_lanes(flow, panel);
  if (in_lanes) multiply_in_lanes(flow, panel);
  float chaos = 0;
  std::array<Entries, kLanes> finished;
  for (std::size_t lane = 0; lane < kLanes && index * kLanes + lane < size_; ++lane) {
    if (!in_lanes) multiply_column(flow, panel, lane);
    chaos = std::max(chaos, kernels_.finish(columns_[lane], pruning_, inflation, scratch_));
    if (columns_[lane].count == 0) columns_[lane].become_loop(index * kLanes + lane);
    finished[lane] = columns_[lane].entries();
  }
  return {packer_.pack(finished, arena), chaos};
}

std::span<NodeId> PanelStep::distinct_sources(const Panel& panel) {
  NodeId* sources = with_room(source_space_, panel.rows().size() + 1);
  std::size_t count = 0;
  for (const NodeId row : panel.rows()) {
    sources[count] = row;
    count += 1 - std::exchange(places_[row], 1);
  }
  for (const NodeId row : std::span(sources, count)) places_[row] = 0;
  return {sources, count};
}

// Compares rough cycle counts. Lanes pay once for a source column however many of the panel's columns need it, but
// each of their operations moves a whole cache line.
bool PanelStep::worth_lanes(const PanelMatrix& flow, const Panel& panel) {
  const auto length_of = [&](NodeId source) {
    const Panel& sources = flow.panels[source / kLanes];
    return sources.shared_rows().size() + sources.own(source % kLanes).count;
  };
  std::uint64_t products = 0;
  for (const NodeId source : panel.rows()) products += length_of(source);
  for (const NodeId source : panel.shared_rows()) products += length_of(source) * (kLanes * 2 / 3);
  if (products < (is_small_matrix(flow.entries) ? kFewestProductsForLanesIfSmall : kFewestProductsForLanes))
    return false;

  sources_ = distinct_sources(panel);
  std::uint64_t own = 0;
  std::uint64_t shared = 0;
  for (const NodeId source : sources_) {
    own += flow.panels[source / kLanes].own(source % kLanes).count;
    shared += flow.panels[source / kLanes].shared_rows().size();
  }
  const std::uint64_t tiles = size_ / kTileRows + 1;
  const std::uint64_t visits = std::min(own / 2, sources_.size() * tiles);
  const std::uint64_t rows = std::min<std::uint64_t>(own / 2, size_);
  product_.dense_rows = own > kDenseTermsPerRow * size_ ? (size_ / kLanes + 1) * kLanes : 0;
  return product_.dense_rows > 0 || 7 * own + 3 * shared + 30 * visits + 20 * rows < 20 * products;
}

void PanelStep::gather_factors(const Panel& panel) {
  if (!std::ranges::is_sorted(sources_)) std::ranges::sort(sources_);
  for (NodeId place = 0; place < sources_.size(); ++place) places_[sources_[place]] = place;
  float* factors = with_room(factors_, sources_.size() * kLanes);
  lane_masks_.assign(sources_.size(), 0);
  std::fill_n(factors, sources_.size() * kLanes, 0.0F);
  const Entries shared = panel.shared(0);
  for (std::size_t at = 0; at < shared.count; ++at) {
    const std::size_t place = places_[shared.rows[at]];
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      factors[place * kLanes + lane] = shared.values[lane * shared.count + at];
    lane_masks_[place] = (1U << kLanes) - 1;
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Entries own = panel.own(lane);
    for (std::size_t at = 0; at < own.count; ++at) {
      const std::size_t place = places_[own.rows[at]];
      factors[place * kLanes + lane] = own.values[at];
      lane_masks_[place] |= 1U << lane;
    }
  }
  for (const NodeId source : sources_) places_[source] = 0;
}

void PanelStep::list_terms(const PanelMatrix& flow) {
  product_.own_terms.clear();
  product_.shared_terms.clear();
  for (auto& terms : product_.scalar_terms) terms.clear();
  const bool dense = product_.dense_rows > 0;
  const auto add_scalar_terms = [&](const Entries& entries, std::size_t place) {
    for (std::uint32_t lanes = lane_masks_[place]; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      product_.scalar_terms[lane].push_back({entries, factors_[place * kLanes + lane]});
    }
  };
  for (std::size_t first = 0, end = 0; first < sources_.size(); first = end) {
    const Panel& sources = flow.panels[sources_[first] / kLanes];
    const Entries shared = sources.shared(0);
    SharedTerm term{shared.rows, shared.rows + shared.count, shared.values, &factors_[first * kLanes], shared.count, 0,
                    {}};
    std::size_t panel_uses = 0;
    for (; end < sources_.size() && sources_[end] / kLanes == sources_[first] / kLanes; ++end) {
      const std::size_t uses = std::popcount(lane_masks_[end]);
      panel_uses += uses;
      term.lanes[term.lane_count++] = sources.slot(sources_[end] % kLanes);
      const Entries own = sources.own(sources_[end] % kLanes);
      if (own.count == 0) continue;
      if (dense && uses <= kMostScalarUses) {
        add_scalar_terms(own, end);
      } else {
        product_.own_terms.push_back({own.rows, own.rows + own.count, own.values, &factors_[end * kLanes]});
      }
    }
    if (shared.count == 0) continue;
    if (dense && panel_uses <= kMostScalarUses) {
      for (std::size_t place = first; place < end; ++place)
        add_scalar_terms(sources.shared(sources_[place] % kLanes), place);
    } else {
      product_.shared_terms.push_back(term);
    }
  }
}

void PanelStep::multiply_in_lanes(const PanelMatrix& flow, const Panel& panel) {
  // Scattered sums are quicker on a huge page, which only a large job can spare.
  if (flow.entries > kLargeMatrixEntries) product_.tile_sums.resize(kFloatsInHugePage, 0);
  gather_factors(panel);
  // Recovery seldom reaches below the first floor; when it does, the product is made again.
  for (const float floor : {floor_at(kFloorLevels.size() - 1, pruning_), kBelowEveryProduct}) {
    list_terms(flow);
    kernels_.multiply(product_, floor);
    if (kernels_.extract(product_.result, floor, pruning_, columns_)) return;
  }
}

void PanelStep::multiply_column(const PanelMatrix& flow, const Panel& panel, std::size_t lane) {
  panel.for_each(lane, [&](NodeId source, double factor) {
    const Panel& sources = flow.panels[source / kLanes];
    for (const Entries& part : {sources.shared(source % kLanes), sources.own(source % kLanes)}) {
      column_sums_.add_scaled({part.rows, part.count}, part.values, factor);
    }
  });
  WorkColumn& column = columns_[lane];
  column.make_room(column_sums_.count());
  std::size_t count = 0;
  column_sums_.drain([&](NodeId row, double sum) {
    column.rows[count] = row;
    column.values[count++] = static_cast<float>(sum);
  });
  column.count = count;
}

}  // namespace entrain::cpu
