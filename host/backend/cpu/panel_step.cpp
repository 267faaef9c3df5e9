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
constexpr int kMostScalarUses = 2;

}  // namespace

PanelStep::PanelStep(NodeId size, const FlowKernels& kernels, const Pruning& pruning)
    : size_(size),
      kernels_(kernels),
      pruning_(pruning),
      packer_(size, pruning.faint_mass),
      column_sums_(size),
      places_(size, 0) {}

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

void PanelStep::find_sources(const Panel& panel) {
  NodeId* sources = with_room(source_space_, panel.rows().size() + 1);
  std::size_t count = 0;
  const auto add = [&](NodeId row) {
    sources[count] = row;
    count += 1 - std::exchange(places_[row], 1);
  };
  panel.for_each_row(true, add);
  strong_source_count_ = count;
  panel.for_each_row(false, add);
  sources_ = {sources, count};
  for (const NodeId source : sources_) places_[source] = 0;
}

// Compares rough cycle counts. Lanes pay once for a source column however many of the panel's columns need it, but
// each of their operations moves a whole cache line.
bool PanelStep::worth_lanes(const PanelMatrix& flow, const Panel& panel) {
  const auto length_of = [&](NodeId source) {
    const Panel& sources = flow.panels[source / kLanes];
    return sources.shared_rows().size() + sources.own(source % kLanes).count;
  };
  const bool is_decided = panel.always_skips_faint();  // its sources may then not be whole
  std::uint64_t products = 0;
  if (!is_decided) {
    for (const NodeId source : panel.rows()) products += length_of(source);
    for (const NodeId source : panel.shared_rows()) products += length_of(source) * (kLanes * 2 / 3);
    if (products < (is_small_matrix(flow.entries) ? kFewestProductsForLanesIfSmall : kFewestProductsForLanes))
      return false;
  }

  find_sources(panel);
  std::uint64_t own = 0;
  std::uint64_t shared = 0;
  for (std::size_t at = 0; at < sources_.size(); ++at) {
    const Panel& sources = flow.panels[sources_[at] / kLanes];
    const std::size_t lane = sources_[at] % kLanes;
    const bool is_strong = at < strong_source_count_;
    own += is_strong ? sources.own(lane).count : sources.strong_own_count(lane);
    shared += is_strong ? sources.shared_rows().size() : sources.strong_shared_count();
  }
  const std::uint64_t tiles = size_ / kTileRows + 1;
  const std::uint64_t visits = std::min(own / 2, sources_.size() * tiles);
  const std::uint64_t rows = std::min<std::uint64_t>(own / 2, size_);
  product_.dense_rows = own > kDenseTermsPerRow * size_ ? (size_ / kLanes + 1) * kLanes : 0;
  return is_decided || product_.dense_rows > 0 || 7 * own + 3 * shared + 30 * visits + 20 * rows < 20 * products;
}

// Sorts the sources by their panel, and within one the strong before the faint.
void PanelStep::gather_factors(const Panel& panel) {
  const std::span<NodeId> strong = sources_.first(strong_source_count_);
  const std::span<NodeId> faint = sources_.subspan(strong_source_count_);
  for (const std::span<NodeId> part : {strong, faint}) {
    if (!std::ranges::is_sorted(part)) std::ranges::sort(part);
  }
  std::ranges::inplace_merge(sources_, faint.begin(), {}, [](NodeId source) { return source / kLanes; });
  for (NodeId place = 0; place < sources_.size(); ++place) places_[sources_[place]] = place;
  float* factors = with_room(factors_, sources_.size() * kLanes);
  users_.assign(sources_.size(), {});
  std::fill_n(factors, sources_.size() * kLanes, 0.0F);
  const auto add = [&](std::size_t place, std::size_t lane, float value, Users& users) {
    factors[place * kLanes + lane] = value;
    users.all |= 1 << lane;
    users.strong |= static_cast<int>(value >= panel.least_strong(lane)) << lane;
  };
  const Entries shared = panel.shared(0);
  for (std::size_t at = 0; at < shared.count; ++at) {
    const std::size_t place = places_[shared.rows[at]];
    Users users;
    for (std::size_t lane = 0; lane < kLanes; ++lane) add(place, lane, shared.values[lane * shared.count + at], users);
    users_[place] = users;
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Entries own = panel.own(lane);
    for (std::size_t at = 0; at < own.count; ++at) {
      const std::size_t place = places_[own.rows[at]];
      add(place, lane, own.values[at], users_[place]);
    }
  }
  for (const NodeId source : sources_) places_[source] = 0;
}

void PanelStep::add_scalar_terms(const Entries& entries, std::size_t place, LaneSet lanes) {
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    product_.scalar_terms[lane].push_back({entries, factors_[place * kLanes + lane]});
  }
}

void PanelStep::add_own_term(const Entries& entries, std::size_t place, LaneSet lanes) {
  if (entries.count == 0 || lanes == 0) return;
  if (product_.dense_rows > 0 && std::popcount(lanes) <= kMostScalarUses)
    return add_scalar_terms(entries, place, lanes);
  product_.own_terms.push_back({entries.rows, entries.rows + entries.count, entries.values, &factors_[place * kLanes]});
}

// The strong or the faint shared rows of the sources from `first` to `end`, which are all in one panel.
void PanelStep::add_shared_term(const Panel& sources, std::size_t first, std::size_t end, bool is_faint) {
  const auto part_of = [&](const Entries& shared) {
    return is_faint ? shared.after(sources.strong_shared_count()) : shared.first(sources.strong_shared_count());
  };
  const auto users_of = [&](std::size_t place) { return is_faint ? users_[place].strong : users_[place].all; };
  const Entries part = part_of(sources.shared(0));
  if (part.count == 0) return;
  SharedTerm term{
      part.rows, part.rows + part.count, part.values, &factors_[first * kLanes], sources.shared_rows().size(), 0, {}};
  int uses = 0;
  for (std::size_t place = first; place < end && users_of(place) != 0; ++place) {
    uses += std::popcount(users_of(place));
    term.lanes[term.lane_count++] = sources.slot(sources_[place] % kLanes);
  }
  if (uses > (product_.dense_rows > 0 ? kMostScalarUses : 0)) return product_.shared_terms.push_back(term);
  for (std::size_t place = first; place < first + term.lane_count; ++place) {
    add_scalar_terms(part_of(sources.shared(sources_[place] % kLanes)), place, users_of(place));
  }
}

void PanelStep::list_terms(const PanelMatrix& flow) {
  product_.own_terms.clear();
  product_.shared_terms.clear();
  for (auto& terms : product_.scalar_terms) terms.clear();
  for (std::size_t first = 0, end = 0; first < sources_.size(); first = end) {
    const Panel& sources = flow.panels[sources_[first] / kLanes];
    for (; end < sources_.size() && sources_[end] / kLanes == sources_[first] / kLanes; ++end) {
      const Entries own = sources.own(sources_[end] % kLanes);
      const std::size_t strong = sources.strong_own_count(sources_[end] % kLanes);
      add_own_term(own.first(strong), end, users_[end].all);
      add_own_term(own.after(strong), end, users_[end].strong);
    }
    add_shared_term(sources, first, end, false);
    add_shared_term(sources, first, end, true);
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
