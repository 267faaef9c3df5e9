#include "io/write_clusters.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "graph/partition.h"
#include "io/csv_field.h"
#include "io/write_graphml.h"
#include "support/text.h"

namespace entrain {
namespace {

OutputFile& operator<<(OutputFile& output, std::uint64_t number) {
  const fmt::format_int digits(number);
  return output << std::string_view(digits.data(), digits.size());
}

void write_tabbed_name(std::string_view name, OutputFile& output) {
  std::ranges::any_of(name, breaks_a_field) ? output << on_one_line(name) : output << name;
}

void write_labels(const GraphData& graph, const Result& result, bool as_csv, OutputFile& output) {
  const std::string_view separator = as_csv ? "," : "\t";
  const bool has_outliers = !result.outliers.empty();
  output << "node" << separator << "cluster";
  if (has_outliers) output << separator << "outlier";
  output << "\n";
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    if (as_csv) {
      output << csv_field(graph.names[node]);
    } else {
      write_tabbed_name(graph.names[node], output);
    }
    output << separator << result.labels[node];
    if (has_outliers) output << separator << result.outliers[node];
    output << "\n";
  }
}

void write_cluster_lines(const GraphData& graph, const Result& result, OutputFile& output) {
  const Members members(result.labels, result.clusters);
  for (NodeId cluster = 0; cluster < result.clusters; ++cluster) {
    for (const NodeId node : members[cluster]) {
      write_tabbed_name(graph.names[node], output);
      output << (node == members[cluster].back() ? "\n" : "\t");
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

void write_json_labels(std::span<const NodeId> labels, OutputFile& output) {
  output << "\"clusters\": " << *std::ranges::max_element(labels) + 1 << ", \"labels\": [";
  for (std::size_t node = 0; node < labels.size(); ++node) output << (node == 0 ? "" : ",") << labels[node];
  output << "]";
}

void write_json_trace(const Trace& trace, OutputFile& output) {
  output << "\"trace\": {";
  for (const Trace::Series& series : trace.series) {
    output << fmt::format("{}\n  \"{}\": [{:.9g}]", &series == trace.series.data() ? "" : ",", series.name,
                          fmt::join(series.values, ","));
  }
  for (const std::vector<float>& sample : trace.samples) {
    if (&sample == trace.samples.data()) output << ",\n  \"" << trace.sampled << "\": [";
    output << fmt::format("\n   [{}]{}", fmt::join(sample, ","), &sample == &trace.samples.back() ? "]" : ",");
  }
  output << "}";
}

// Written piece by piece, since a tree of a million nodes would take many times the memory.
void write_json(const GraphData& graph, const Result& result, OutputFile& output) {
  output << "{\"format_version\": 1,\n \"names\": [";
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    const nlohmann::json name = graph.names[node];
    output << (node == 0 ? "" : ",") << name.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }
  output << "],\n ";
  write_json_labels(result.labels, output);
  if (!result.outliers.empty()) output << fmt::format(",\n \"outliers\": [{}]", fmt::join(result.outliers, ","));
  output << ",\n ";
  write_json_trace(result.trace, output);
  output << ",\n \"levels\": [";
  for (std::size_t level = 1; level <= result.levels.size(); ++level) {
    output << (level == 1 ? "" : ",") << "\n  {\"level\": " << level << ", ";
    write_json_labels(result.levels[level - 1], output);
    output << "}";
  }
  output << "]}\n";
}

}  // namespace

void write_clusters(const GraphData& graph, const Result& result, std::string_view format, OutputFile& output) {
  if (format == "clusters") {
    write_cluster_lines(graph, result, output);
  } else if (format == "mci") {
    write_mci(graph, result, output);
  } else if (format == "json") {
    write_json(graph, result, output);
  } else if (format == "graphml") {
    write_graphml(graph, result, output);
  } else {
    write_labels(graph, result, format == "csv", output);
  }
}

}  // namespace entrain
