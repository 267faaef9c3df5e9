#include "job/facts/graph_facts.h"

#include <algorithm>

#include "graph/components.h"

namespace entrain {
namespace {

Json reading_facts(const Job& job, const Origin& origin) {
  Json facts{{"format", origin.format}, {"compression", origin.compression}, {"encoding", origin.encoding}};
  const auto add_if_known = [&](const char* key, const std::string& value) {
    if (!value.empty()) facts[key] = value;
  };
  add_if_known("delimiter", origin.delimiter);
  facts["header"] = origin.header;
  add_if_known("source_column", origin.source_column);
  add_if_known("target_column", origin.target_column);
  add_if_known("node_names", origin.node_names);
  facts["weighted"] = origin.weighted;
  add_if_known("weight_column", origin.weight_column);
  add_if_known("transform", origin.transform);
  facts["declared_direction"] = origin.declared_direction;
  facts["directed"] = origin.directed;
  facts["repeats"] = job.repeats;
  return facts;
}

}  // namespace

Json graph_facts(const Job& job, const GraphData& graph) {
  const Csr& adjacency = graph.adjacency;
  const Partition components = connected_components(adjacency);
  Json facts = versioned_json({{"graph", job.graph}});
  facts.update(reading_facts(job, graph.origin));
  facts.update({{"nodes", adjacency.size()},
                {"edges", adjacency.entries() / 2},
                {"components", components.count},
                {"largest_component_nodes", std::ranges::count(components.labels, 0)},
                {"largest_degree", largest_degree(adjacency)},
                {"dropped_loops", graph.origin.loops},
                {"merged_repeats", graph.origin.repeats},
                {"dropped_by_min_weight", graph.origin.below_min_weight},
                {"dropped_rows", graph.origin.dropped_rows}});
  if (job.max_distance) facts["dropped_by_max_distance"] = graph.origin.past_max_distance;
  if (job.max_neighbours) {
    facts.update({{"dropped_by_max_neighbours", graph.origin.past_max_neighbours},
                  {"stranded_nodes", graph.stranded.nodes.size()}});
  }
  return facts;
}

}  // namespace entrain
