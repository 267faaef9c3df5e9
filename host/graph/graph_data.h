// What is behind the public Graph.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "graph/csr.h"
#include "support/names.h"

namespace entrain {

// How a file was understood.
struct Origin {
  std::string format;
  std::string compression = "none";
  std::string encoding = "UTF-8";
  std::string declared_direction = "not declared";  // what the file says
  bool directed = false;                            // whether the two directions of an edge were kept apart
  bool weighted = false;
  bool header = false;

  // Each is empty where it doesn't apply.
  std::string delimiter;
  std::string source_column;
  std::string target_column;
  std::string weight_column;  // or attribute
  std::string node_names;
  std::string transform;

  std::uint64_t loops = 0;
  std::uint64_t repeats = 0;
  std::uint64_t zero_weights = 0;  // as they were written, loops included
  std::uint64_t below_min_weight = 0;
  std::uint64_t past_max_distance = 0;
  std::uint64_t past_max_neighbours = 0;
  std::uint64_t dropped_rows = 0;  // titles, and other rows that hold no edge

  std::vector<std::string> warnings;
};

// The nodes that --max-neighbours left without an edge, and the edges that each had.
struct Stranded {
  std::vector<NodeId> nodes;
  Csr edges;
};

struct GraphData {
  Csr adjacency;
  Names names;
  // The nodes' ascending indices in mcl's native format. Empty means 0, 1, 2...
  std::vector<std::uint64_t> native_ids;
  Origin origin;
  Stranded stranded = {};
  std::vector<float> loops = {};  // for MCL; empty means that each is as heavy as its node's heaviest edge

  std::uint64_t native_id(NodeId node) const { return native_ids.empty() ? node : native_ids[node]; }

  static const GraphData& of(const Graph& graph) { return *graph.data_; }
  Graph into_graph() && { return Graph(std::make_shared<const GraphData>(std::move(*this))); }
};

}  // namespace entrain
