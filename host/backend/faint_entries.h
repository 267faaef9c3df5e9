// What an engine may leave out of MCL's product. It follows from a column's values alone, in any order.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace entrain {

// Shorter columns, where exact ties matter and little is to be saved, lose nothing.
inline constexpr std::uint32_t kFewestEntriesWithFaint = 32;

// An inflated column of `count` entries may drop those below this. Together they hold at most 1/64 of what the faint
// products may, because their loss falls on the large flows too.
constexpr float negligible_flow(float faint_mass, std::size_t count) {
  return count < kFewestEntriesWithFaint ? 0 : faint_mass * faint_mass / 64 / static_cast<float>(count);
}

struct FaintEntries {
  float least_strong;  // positive; the smaller entries add up to at most the faint mass
  std::size_t count;
};

// For values of at most 1, with four bins to a doubling.
struct FaintBins {
  static constexpr std::uint32_t kCount = 4 * 32;
  static constexpr int kShift = 21;
  static constexpr std::uint32_t kFirst = std::bit_cast<std::uint32_t>(0x1p-30F) >> kShift;

  static constexpr std::uint32_t of(float value) {
    const std::uint32_t bin = std::bit_cast<std::uint32_t>(value) >> kShift;
    return bin < kFirst ? 0 : (bin - kFirst) % kCount;
  }
  static constexpr float bottom_of(std::uint32_t bin) { return std::bit_cast<float>((bin + kFirst) << kShift); }
};

// Each value counts as the top of its bin.
inline FaintEntries faint_entries_of(std::span<const float> values, float faint_mass) {
  std::array<std::uint32_t, FaintBins::kCount> counts{};
  for (const float value : values) ++counts[FaintBins::of(value)];
  FaintEntries faint{0x1p-120F, 0};
  float mass = 0;
  for (std::uint32_t bin = 0; bin < FaintBins::kCount; ++bin) {
    if (counts[bin] == 0) continue;
    mass += static_cast<float>(counts[bin]) * FaintBins::bottom_of(bin + 1);
    if (mass > faint_mass) break;
    faint = {FaintBins::bottom_of(bin + 1), faint.count + counts[bin]};
  }
  return faint;
}

}  // namespace entrain
