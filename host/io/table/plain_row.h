// The quick way through a row of a plain edge list, which is where most reading time goes.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "support/text.h"

namespace entrain {

struct PlainRow {
  std::string_view source;
  std::string_view target;
  std::string_view weight;
};

// The place of the first byte from `at` on that is `top` or less, or else the size. Looking at 8 bytes at once saves a
// mispredicted branch at the end of each field.
inline std::size_t first_byte_up_to(char top, std::string_view text, std::size_t at) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  if (std::endian::native != std::endian::little || text.size() < 8) {
    while (at < text.size() && static_cast<unsigned char>(text[at]) > top) ++at;
    return at;
  }
  for (; at < text.size(); at += 8) {
    const std::size_t from = std::min(at, text.size() - 8);
    std::uint64_t word = 0;
    std::memcpy(&word, text.data() + from, 8);
    word >>= 8 * (at - from);  // zeros stand for what is past the end
    const std::uint64_t found = (word - kOnes * (top + 1)) & ~word & kOnes << 7;
    if (found != 0) return at + std::countr_zero(found) / 8;
  }
  return text.size();
}

// Whether there is surely no quote to take off and no space to trim.
inline bool is_bare_name(std::string_view name) {
  return !name.empty() && static_cast<signed char>(name.front()) > '"' && static_cast<signed char>(name.back()) > ' ';
}

// Splits as split_cells() does under kTabOrSpaces. False if the line is anything but two bare names and perhaps a
// weight.
[[gnu::always_inline]] inline bool split_plain_row(std::string_view line, PlainRow& row) {
  const char gap = line.find('\t') == std::string_view::npos ? ' ' : '\t';
  std::size_t at = 0;
  const auto take = [&](std::string_view& field) {
    while (gap == ' ' && at < line.size() && line[at] == ' ') ++at;
    const std::size_t end = first_byte_up_to(gap, line, at);
    field = {line.data() + at, end - at};
    at = std::min(end + 1, line.size());
    return end == line.size() || line[end] == gap;
  };
  if (!take(row.source) || !take(row.target) || !take(row.weight) || at < line.size()) return false;
  row.weight = trimmed(row.weight);
  return is_bare_name(row.source) && is_bare_name(row.target) && !row.weight.starts_with('"');
}

}  // namespace entrain
