#pragma once

#include <cstdint>
#include <string>

#include "support/context.h"

namespace entrain {

struct GraphSize {
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  std::uint64_t name_bytes = 0;
};

// From one pass over a file in any format, in constant memory. It is rough, and errs on the large side.
GraphSize rough_graph_size(const std::string& path, const Options& options, const Context& context);

}  // namespace entrain
