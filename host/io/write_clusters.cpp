#include "io/write_clusters.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "graph/partition.h"
#include "io/csv_field.h"
#include "io/output_fields.h"
#include "io/write_graphml.h"
#include "io/write_native.h"

namespace entrain {
namespace {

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

ClusterLists lists_of(const Result& result) {
  const Members members(result.labels, result.clusters);
  ClusterLists lists;
  lists.reserve(result.clusters);
  for (NodeId cluster = 0; cluster < result.clusters; ++cluster) {
    lists.emplace_back(members[cluster].begin(), members[cluster].end());
  }
  return lists;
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
    write_cluster_lines(graph, lists_of(result), output);
  } else if (format == "mci") {
    write_native_clusters(graph, lists_of(result), output);
  } else if (format == "json") {
    write_json(graph, result, output);
  } else if (format == "graphml") {
    write_graphml(graph, result, output);
  } else {
    write_labels(graph, result, format == "csv", output);
  }
}

}  // namespace entrain
