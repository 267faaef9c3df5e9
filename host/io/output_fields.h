// The fields that several outputs have.
#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "io/output_file.h"
#include "support/text.h"

namespace entrain {

inline OutputFile& operator<<(OutputFile& output, std::uint64_t number) {
  const fmt::format_int digits(number);
  return output << std::string_view(digits.data(), digits.size());
}

inline void write_tabbed_name(std::string_view name, OutputFile& output) {
  std::ranges::any_of(name, breaks_a_field) ? output << on_one_line(name) : output << name;
}

}  // namespace entrain
