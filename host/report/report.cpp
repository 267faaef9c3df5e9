#include "report/report.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "quality/cuts.h"
#include "report/cluster_facts.h"
#include "report/packed_names.h"
#include "support/memory_budget.h"
#include "support/text.h"

namespace entrain {

extern const std::string_view kReportMarkup;
extern const std::string_view kReportStyle;
extern const std::string_view kReportScript;

namespace {

using Data = nlohmann::json;

// The other limits keep the page within this one even if every byte of every name needs six to escape it.
constexpr std::size_t kMostPageBytes = 4'900'000;
constexpr NodeId kMostTableRows = 5000;
constexpr std::size_t kMostLabelBytes = 40;
constexpr NodeId kMostMapNodes = 500;
constexpr std::size_t kMostMapEdges = 3000;
constexpr NodeId kMostMapClusters = 60;
constexpr std::size_t kMostMapLinks = 150;
constexpr std::size_t kMostTracePoints = 300;

std::string label_for(std::string_view name) {
  if (name.size() <= kMostLabelBytes) return on_one_line(name);
  std::size_t end = kMostLabelBytes;
  while (end > 0 && (name[end] & 0xc0) == 0x80) --end;
  return on_one_line(name.substr(0, end)) + "…";
}

// Pairs of a size and the number of clusters that have it, smallest first.
Data size_counts(const Members& members, NodeId clusters) {
  std::map<std::size_t, NodeId> counts;
  for (NodeId cluster = 0; cluster < clusters; ++cluster) ++counts[members[cluster].size()];
  return counts;
}

Data table_rows(const GraphData& graph, const Result& result, const Members& members, NodeId most_rows,
                const Context& context) {
  Data rows = Data::array();
  const NodeId count = std::min(result.clusters, most_rows);
  for (const ClusterFacts& facts : cluster_facts(graph.adjacency, result.labels, members, count, context)) {
    Data hubs = Data::array();
    for (const NodeId hub : facts.hubs) hubs.push_back(label_for(graph.names[hub]));
    rows.push_back({facts.inner_edges, facts.outer_edges, std::round(1000 * facts.inner_share) / 1000, hubs});
  }
  return rows;
}

Data map_data(const GraphData& graph, const Result& result) {
  const NodeId node_count = graph.adjacency.size();
  const bool shows_nodes = node_count <= kMostMapNodes;
  const NodeId count = shows_nodes ? node_count : std::min(result.clusters, kMostMapClusters);
  const MapLinks links = shows_nodes ? strongest_links(graph.adjacency, all_nodes(count), count, kMostMapEdges)
                                     : strongest_links(graph.adjacency, result.labels, count, kMostMapLinks);
  Data map{{"count", count}, {"all_links", links.total}, {"links", Data::array()}};
  for (const MapLink& link : links.shown) map["links"].push_back({link.first, link.second, link.weight});
  for (NodeId node = 0; shows_nodes && node < count; ++node) {
    const bool is_outlier = !result.outliers.empty() && result.outliers[node] != 0;
    map["nodes"].push_back({label_for(graph.names[node]), result.labels[node], is_outlier});
  }
  return map;
}

// What the overview shows of a level below the result. A small graph's map only takes other colours.
Data level_data(const GraphData& graph, const Result& result, const std::vector<NodeId>& labels,
                const Context& context) {
  Result level;
  level.labels = labels;
  level.clusters = std::ranges::max(labels) + 1;
  const Members members(labels, level.clusters);
  Data data{{"clusters", level.clusters},
            {"largest_cluster", members[0].size()},
            {"singletons", std::ranges::count(group_sizes(labels, level.clusters), 1)},
            {"modularity", cut_scores(graph.adjacency, {labels, level.clusters}).modularity},
            {"sizes", size_counts(members, level.clusters)}};
  for (NodeId group = 0; group < std::min(level.clusters, kMostMapClusters); ++group) {
    data["within"].push_back(result.labels[members[group].front()]);
  }
  if (labels.size() <= kMostMapNodes) {
    data["labels"] = labels;
  } else {
    data["rows"] = table_rows(graph, level, members, kMostMapClusters, context);
    data["map"] = map_data(graph, level);
  }
  return data;
}

// Only levels that nest, which end in the result. MLR-MCL's, which come with a balance, don't.
Data finer_levels(const GraphData& graph, const Result& result, const Context& context) {
  Data levels = Data::array();
  for (std::size_t level = 0; !result.balance && level + 1 < result.levels.size(); ++level) {
    levels.push_back(level_data(graph, result, result.levels[level], context));
  }
  return levels;
}

// Evenly spaced, with the first and the last.
std::vector<std::size_t> points_shown(std::size_t count) {
  std::vector<std::size_t> points(std::min(count, kMostTracePoints));
  for (std::size_t at = 1; at < points.size(); ++at) points[at] = at * (count - 1) / (points.size() - 1);
  return points;
}

Data trace_data(const Trace& trace) {
  const std::size_t length = trace.series.empty() ? 0 : trace.series.front().values.size();
  const std::vector<std::size_t> points = points_shown(length);
  Data data{{"length", length}, {"points", points}, {"series", Data::object()}, {"samples", Data::array()}};
  for (const std::size_t point : points) {
    for (const Trace::Series& series : trace.series) data["series"][series.name].push_back(series.values[point]);
    if (point < trace.samples.size()) data["samples"].push_back(trace.samples[point]);
  }
  return data;
}

// JSON holds a '<' only in a string, and without one nothing can end the script element that holds it.
std::string inert(std::string_view json) {
  std::string text;
  for (const char& c : json) text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  return text;
}

// One pass over the markup alone, so that a mark in a user's text stays text.
std::string filled_markup(const std::map<std::string_view, std::string_view>& parts) {
  std::string page;
  std::string_view rest = kReportMarkup;
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    page.append(rest.substr(0, open)).append(parts.at(rest.substr(open + 2, close - open - 2)));
    rest.remove_prefix(close + 2);
  }
  return page.append(rest);
}

}  // namespace

std::string report_page(const GraphData& graph, const Result& result, std::string_view summary,
                        const Context& context) {
  const Members members(result.labels, result.clusters);
  // Asked for first, because a JSON tree allocates in its destructor, where a refusal would end the process.
  require_room(std::min<std::uint64_t>(12 << 20, (1 << 20) + 2048 * std::uint64_t{graph.adjacency.size()}));
  const std::string details_json = inert(Data{
      {"sizes", size_counts(members, result.clusters)},
      {"rows", table_rows(graph, result, members, kMostTableRows, context)},
      {"levels", finer_levels(graph, result, context)},
      {"map", map_data(graph, result)},
      {"trace", trace_data(result.trace)}}.dump(-1, ' ', false, Data::error_handler_t::replace));
  const std::string summary_json = inert(summary);

  const std::size_t used =
      kReportMarkup.size() + kReportStyle.size() + kReportScript.size() + summary_json.size() + details_json.size();
  const PackedNames names =
      packed_names(graph, members, result.clusters, kMostPageBytes - std::min(used, kMostPageBytes), context);
  return filled_markup({{"style", kReportStyle},
                        {"summary", summary_json},
                        {"details", details_json},
                        {"name_count", std::to_string(names.count)},
                        {"names", names.text},
                        {"script", kReportScript}});
}

}  // namespace entrain
