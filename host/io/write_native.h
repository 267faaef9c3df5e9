// mcl's own outputs: its text matrices, and a cluster a line.
#pragma once

#include <vector>

#include "graph/graph_data.h"
#include "io/output_file.h"

namespace entrain {

// Each cluster's nodes. Unlike labels, these may overlap.
using ClusterLists = std::vector<std::vector<NodeId>>;

void write_native_clusters(const GraphData& graph, const ClusterLists& clusters, OutputFile& output);
void write_cluster_lines(const GraphData& graph, const ClusterLists& clusters, OutputFile& output);

// The entries of `matrix` that are not 0, under the graph's indices.
void write_native_graph(const GraphData& graph, const Csr& matrix, OutputFile& output);

}  // namespace entrain
