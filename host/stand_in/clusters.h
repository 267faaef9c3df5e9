#pragma once

#include "io/write_native.h"
#include "method/clustering.h"
#include "stand_in/call.h"

namespace entrain::stand_in {

// After -overlap, -force-connected and -sort.
ClusterLists listed_clusters(const Call& call, const Csr& graph, const Clustering& found, const Context& context);

}  // namespace entrain::stand_in
