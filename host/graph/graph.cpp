#include "entrain/graph.h"

#include <fmt/format.h>

#include <cmath>

#include "graph/build.h"
#include "graph/graph_data.h"

namespace entrain {
namespace {

GraphData numbered_graph(NodeId node_count, std::span<const Edge> edges) {
  if (node_count > kMaxNodes) throw InputError(fmt::format("{} nodes are past the limit of {}", node_count, kMaxNodes));
  EdgeBatches batches;
  for (const Edge& edge : edges) {
    if (edge.source >= node_count || edge.target >= node_count) {
      throw InputError(fmt::format("edge {}-{} is outside a graph of {} nodes", edge.source, edge.target, node_count));
    }
    if (!std::isfinite(edge.weight) || edge.weight < 0) {
      throw InputError(fmt::format("edge {}-{} has weight {}; weights must be finite and not negative", edge.source,
                                   edge.target, edge.weight));
    }
    append_edge(batches, edge);
  }
  GraphData data;
  data.adjacency = build_adjacency(node_count, std::move(batches), Direction::undirected, Context()).adjacency;
  for (NodeId node = 0; node < node_count; ++node) data.names.push_back(std::to_string(node));
  return data;
}

}  // namespace

Graph::Graph(NodeId node_count, std::span<const Edge> edges) : Graph(numbered_graph(node_count, edges).into_graph()) {}

Graph::Graph(std::shared_ptr<const GraphData> data) : data_(std::move(data)) {}

NodeId Graph::node_count() const { return data_->adjacency.size(); }

std::uint64_t Graph::edge_count() const { return data_->adjacency.entries() / 2; }

std::string_view Graph::name(NodeId node) const {
  if (node >= node_count()) throw InputError(fmt::format("node {} is outside a graph of {} nodes", node, node_count()));
  return data_->names[node];
}

}  // namespace entrain
