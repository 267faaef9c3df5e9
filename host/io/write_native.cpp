#include "io/write_native.h"

#include "graph/partition.h"
#include "io/output_fields.h"

namespace entrain {
namespace {

// Long lists are wrapped and indented like mcl's, which is what the scripts that parse them have met.
void write_index_list(const GraphData& graph, std::span<const NodeId> nodes, OutputFile& output) {
  constexpr std::size_t kIndicesPerLine = 12;
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    output << (at > 0 && at % kIndicesPerLine == 0 ? "\n       " : " ") << graph.native_id(nodes[at]);
  }
  output << " $\n";
}

void write_opening(const GraphData& graph, std::size_t columns, std::string_view domain_mark, OutputFile& output) {
  output << "(mclheader\nmcltype matrix\ndimensions " << graph.names.size() << "x" << columns << "\n)\n";
  if (!graph.native_ids.empty()) {
    output << domain_mark << "\n";
    write_index_list(graph, all_nodes(graph.names.size()), output);
    output << ")\n";
  }
  output << "(mclmatrix\nbegin\n";
}

}  // namespace

void write_native_clusters(const GraphData& graph, const ClusterLists& clusters, OutputFile& output) {
  write_opening(graph, clusters.size(), "(mclrows", output);
  for (std::size_t cluster = 0; cluster < clusters.size(); ++cluster) {
    output << cluster << "   ";
    write_index_list(graph, clusters[cluster], output);
  }
  output << ")\n";
}

void write_cluster_lines(const GraphData& graph, const ClusterLists& clusters, OutputFile& output) {
  for (const std::vector<NodeId>& nodes : clusters) {
    for (const NodeId node : nodes) {
      write_tabbed_name(graph.names[node], output);
      output << (node == nodes.back() ? "\n" : "\t");
    }
  }
}

void write_native_graph(const GraphData& graph, const Csr& matrix, OutputFile& output) {
  write_opening(graph, matrix.size(), "(mcldoms", output);
  for (NodeId node = 0; node < matrix.size(); ++node) {
    if (std::ranges::all_of(matrix.weights_of(node), [](float weight) { return weight == 0; })) continue;
    output << graph.native_id(node);
    matrix.for_each(node, [&](NodeId target, float weight) {
      if (weight != 0) output << fmt::format(" {}:{}", graph.native_id(target), weight);
    });
    output << " $\n";
  }
  output << ")\n";
  output.flush();
}

}  // namespace entrain
