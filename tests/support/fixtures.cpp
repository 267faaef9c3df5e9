#include "tests/support/fixtures.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <random>

#include "flow/transition.h"
#include "graph/build.h"
#include "graph/partition.h"

namespace entrain::testing {

std::vector<Edge> planted_edges(const Planted& shape) {
  std::mt19937 random(shape.seed);
  std::vector<Edge> edges;
  for (NodeId node = 0; node < shape.nodes; ++node) {
    const NodeId first = node / shape.group_size * shape.group_size;
    const NodeId size = std::min(shape.group_size, shape.nodes - first);
    for (int edge = 0; edge < shape.inside + shape.outside; ++edge) {
      const auto partner = static_cast<NodeId>(edge < shape.inside ? first + random() % size : random() % shape.nodes);
      const float weight = std::uniform_real_distribution<float>(0.5F, 1)(random);
      edges.push_back({node, partner, edge < shape.inside ? weight : weight / 4});
    }
  }
  return edges;
}

Csr adjacency_of(NodeId node_count, const std::vector<Edge>& edges) {
  return build_adjacency(node_count, {EdgeBatch(edges.begin(), edges.end())}, Direction::undirected, Context(1))
      .adjacency;
}

Csr planted_graph(const Planted& shape) { return adjacency_of(shape.nodes, planted_edges(shape)); }

Csr walk_on(const Csr& graph) { return transition_matrix(graph, all_nodes(graph.size()), Context(1)).whole(); }

bool identical(const Csr& first, const Csr& second) {
  return first.offsets == second.offsets && first.targets == second.targets && first.weights == second.weights;
}

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "entrain-test-XXXXXX";
  folder_ = mkdtemp(pattern.data());
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  std::ifstream file(path(name), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::size_t Scratch::file_count() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }

}  // namespace entrain::testing
