// The same edges under other weights.
#pragma once

#include <vector>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

// Each node's total weight, its loop included.
std::vector<double> weighted_degrees(const Csr& graph, const Context& context);

// Whether every edge that has weight has the same.
bool has_equal_weights(const Csr& graph);

// Each edge takes the heavier of its two arcs.
Csr symmetric_graph(const Csr& graph, const Context& context);

// The heaviest edge weighs 1, so that sums of weights stay within a float.
Csr scaled_to_unit_weights(Csr graph);

// The same, and then each weight is multiplied by a half plus the number of neighbours that its ends share. Edges
// between clusters lie in few triangles.
Csr weighted_by_triangles(const Csr& graph, const Context& context);

}  // namespace entrain
