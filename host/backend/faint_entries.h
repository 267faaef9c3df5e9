// What an engine may leave out of MCL's product. It follows from a column's values alone, in any order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace entrain {

// An inflated column of `count` entries may drop those below this. Together they hold at most 1/64 of what the faint
// products may, because their loss falls on the large flows too. Short columns, where exact ties matter, drop nothing.
inline float negligible_flow(float faint_mass, std::size_t count) {
  return count < 32 ? 0 : faint_mass * faint_mass / 64 / static_cast<float>(count);
}

struct FaintEntries {
  float least_strong;  // positive; the smaller entries add up to at most the faint mass
  std::size_t count;
};

// For values of at most 1. Each counts as the top of its bin, and there are four bins to a doubling.
inline FaintEntries faint_entries_of(std::span<const float> values, float faint_mass) {
  constexpr int kShift = 21;
  constexpr std::uint32_t kFirstBin = std::bit_cast<std::uint32_t>(0x1p-30F) >> kShift;
  constexpr std::uint32_t kBins = 4 * 32;
  const auto bottom_of = [](std::uint32_t bin) { return std::bit_cast<float>((bin + kFirstBin) << kShift); };
  std::array<std::uint32_t, kBins> counts{};
  for (const float value : values)
    ++counts[std::max(std::bit_cast<std::uint32_t>(value) >> kShift, kFirstBin) - kFirstBin];
  FaintEntries faint{0x1p-120F, 0};
  float mass = 0;
  for (std::uint32_t bin = 0; bin < kBins; ++bin) {
    if (counts[bin] == 0) continue;
    mass += static_cast<float>(counts[bin]) * bottom_of(bin + 1);
    if (mass > faint_mass) break;
    faint = {bottom_of(bin + 1), faint.count + counts[bin]};
  }
  return faint;
}

}  // namespace entrain
