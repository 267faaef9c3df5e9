// What a file may ask of a reader. docs/formats.md states each of these.
#pragma once

#include <cstddef>
#include <cstdint>

namespace entrain {

inline constexpr std::size_t kLongestLine = 256 << 20;
// Of a quoted text or a piece of XML that runs over many lines.
inline constexpr std::size_t kLongestValue = 16 << 20;
inline constexpr std::size_t kMostColumns = 1'000'000;
inline constexpr std::size_t kMostAttributes = 100'000;
inline constexpr std::size_t kMostDefaults = 1000;
inline constexpr std::size_t kMostDeclaredAttributes = 200;  // in an XML file's own DTD
inline constexpr std::size_t kDeepestNesting = 1000;
inline constexpr std::uint64_t kMostDeclaredNodes = 500'000'000;

inline constexpr std::uint64_t kUnpackedBytesUnchecked = 256 << 20;
inline constexpr std::uint64_t kLargestExpansion = 200;
inline constexpr int kZstdWindowBits = 27;
inline constexpr std::uint64_t kLargestXzMemory = 128 << 20;

}  // namespace entrain
