#pragma once

#include <string>
#include <string_view>

namespace entrain::testing {

// Reads the bytes as a graph and as a grouping, under options that `choice` picks; 0 is the defaults. Returns the
// graph's format, or nothing if it was refused. Throws if a refusal doesn't name the file or a graph is unsound.
std::string read_in_every_way(std::string_view bytes, unsigned choice);

}  // namespace entrain::testing
