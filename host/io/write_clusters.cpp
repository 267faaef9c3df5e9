#include "io/write_clusters.h"

#include <fmt/format.h>

#include "graph/partition.h"

namespace entrain {
namespace {

OutputFile& operator<<(OutputFile& output, std::uint64_t number) {
  const fmt::format_int digits(number);
  return output << std::string_view(digits.data(), digits.size());
}

void write_labels(const GraphData& graph, const Result& result, OutputFile& output) {
  output << "node\tcluster\n";
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    output << graph.names[node] << "\t" << result.labels[node] << "\n";
  }
}

void write_cluster_lines(const GraphData& graph, const Result& result, OutputFile& output) {
  const Members members(result.labels, result.clusters);
  for (NodeId cluster = 0; cluster < result.clusters; ++cluster) {
    for (const NodeId node : members[cluster]) {
      output << graph.names[node] << (node == members[cluster].back() ? "\n" : "\t");
    }
  }
}

// Long lists are wrapped and indented like mcl's, which is what the scripts that parse them have met.
void write_index_list(const GraphData& graph, std::span<const NodeId> nodes, OutputFile& output) {
  constexpr std::size_t kIndicesPerLine = 12;
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    output << (at > 0 && at % kIndicesPerLine == 0 ? "\n       " : " ") << graph.native_id(nodes[at]);
  }
  output << " $\n";
}

void write_mci(const GraphData& graph, const Result& result, OutputFile& output) {
  output << "(mclheader\nmcltype matrix\ndimensions " << graph.names.size() << "x" << result.clusters << "\n)\n";
  if (!graph.native_ids.empty()) {
    output << "(mclrows\n";
    write_index_list(graph, all_nodes(graph.names.size()), output);
    output << ")\n";
  }
  output << "(mclmatrix\nbegin\n";
  const Members members(result.labels, result.clusters);
  for (NodeId cluster = 0; cluster < result.clusters; ++cluster) {
    output << cluster << "   ";
    write_index_list(graph, members[cluster], output);
  }
  output << ")\n";
}

}  // namespace

void write_clusters(const GraphData& graph, const Result& result, std::string_view format, OutputFile& output) {
  if (format == "clusters") {
    write_cluster_lines(graph, result, output);
  } else if (format == "mci") {
    write_mci(graph, result, output);
  } else {
    write_labels(graph, result, output);
  }
}

}  // namespace entrain
