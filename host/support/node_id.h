#pragma once

#include "entrain/graph.h"

namespace entrain {

// Marks "no node". It also bounds the node count, together with kMaxNodes.
inline constexpr NodeId kNoNode = ~NodeId{0};
inline constexpr NodeId kMaxNodes = 2'000'000'000;

}  // namespace entrain
