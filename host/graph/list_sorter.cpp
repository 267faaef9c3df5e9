// Comparison sorts spend their time on mispredicted branches, so neither way here has any.
#include "graph/list_sorter.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::size_t kLongestRanked = 128;
constexpr std::size_t kRanksAtOnce = 8;
constexpr int kDigitBits = 8;

}  // namespace

std::span<const ListEntry> ListSorter::sorted(std::span<ListEntry> list, int target_bits) {
  if (std::ranges::is_sorted(list, {}, &ListEntry::target)) return list;
  with_room(spare_, list.size());
  return list.size() <= kLongestRanked ? by_rank(list) : by_digits(list, target_bits);
}

// An entry's place is the number of lower ones, which vector units count quickly.
std::span<const ListEntry> ListSorter::by_rank(std::span<const ListEntry> list) {
  std::array<std::int32_t, kLongestRanked + kRanksAtOnce> targets;  // signed, as vector comparisons are
  std::array<std::uint8_t, kLongestRanked> repeats{};
  for (std::size_t at = 0; at < list.size(); ++at) targets[at] = static_cast<std::int32_t>(list[at].target);
  std::fill_n(targets.begin() + list.size(), kRanksAtOnce, 0);
  for (std::size_t first = 0; first < list.size(); first += kRanksAtOnce) {
    std::array<std::int32_t, kRanksAtOnce> ranks{};
    for (const std::int32_t other : std::span(targets).first(list.size())) {
#pragma omp simd
      for (std::size_t lane = 0; lane < kRanksAtOnce; ++lane) ranks[lane] += other < targets[first + lane] ? 1 : 0;
    }
    for (std::size_t at = first; at < std::min(list.size(), first + kRanksAtOnce); ++at) {
      spare_[ranks[at - first] + repeats[ranks[at - first]]++] = list[at];
    }
  }
  return {spare_.data(), list.size()};
}

std::span<const ListEntry> ListSorter::by_digits(std::span<ListEntry> list, int target_bits) {
  std::span<ListEntry> other(spare_.data(), list.size());
  for (int low_bit = 0; low_bit < target_bits; low_bit += kDigitBits) {
    const auto digit = [&](const ListEntry& entry) { return entry.target >> low_bit & ((1U << kDigitBits) - 1); };
    std::array<std::size_t, 1U << kDigitBits> places{};
    for (const ListEntry& entry : list) ++places[digit(entry)];
    std::size_t total = 0;
    for (std::size_t& place : places) total += std::exchange(place, total);
    for (const ListEntry& entry : list) other[places[digit(entry)]++] = entry;
    std::swap(list, other);
  }
  return list;
}

void sort_lists(Csr& graph, const Context& context) {
  PerWorker<ListSorter> sorters(context);
  parallel_pieces(context, graph.size(), 256, [&](std::size_t begin, std::size_t end, int worker) {
    std::vector<ListEntry> list;
    for (std::size_t node = begin; node < end; ++node) {
      list.resize(graph.degree(node));
      std::uint64_t arc = graph.offsets[node];
      for (std::size_t at = 0; at < list.size(); ++at) list[at] = {graph.targets[arc + at], graph.weights[arc + at]};
      for (const ListEntry& entry : sorters.get(worker).sorted(list, static_cast<int>(std::bit_width(graph.size())))) {
        graph.targets[arc] = entry.target;
        graph.weights[arc++] = entry.weight;
      }
    }
  });
}

}  // namespace entrain
