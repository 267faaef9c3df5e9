#pragma once

#include "backend/modularity_engine.h"
#include "support/context.h"

namespace entrain {

// Both put first the pair with the most link for the product of its volumes, which is the first that a falling
// resolution would merge. That alone leaves a few stray nodes as clusters beside a giant one, so small_first also
// divides by the root of the smaller volume.
enum class MergeOrder { tight_first, small_first };

// Merges linked nodes until `count` groups are left. The graph has at most that many components.
Partition merged_down(LevelGraph graph, NodeId count, MergeOrder order, const Context& context);

}  // namespace entrain
