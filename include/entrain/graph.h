#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "entrain/options.h"

namespace entrain {

using NodeId = std::uint32_t;

struct Edge {
  NodeId source;
  NodeId target;
  float weight = 1;
};

struct GraphData;

// A weighted graph with named nodes. It never changes, and copies share their storage.
class Graph {
 public:
  // Nodes are named by their numbers. Edges are undirected, loops are dropped and the heaviest repeat is kept.
  Graph(NodeId node_count, std::span<const Edge> edges);

  NodeId node_count() const;
  std::uint64_t edge_count() const;
  std::string_view name(NodeId node) const;

 private:
  friend struct GraphData;
  explicit Graph(std::shared_ptr<const GraphData> data);

  std::shared_ptr<const GraphData> data_;
};

// Reads a file, or standard input for "-". Nodes are numbered in the order of the file.
Graph read_graph(const std::string& path, const Options& options = {}, const Observer& observer = {});

}  // namespace entrain
