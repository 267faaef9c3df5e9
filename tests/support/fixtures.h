// Seeded graphs and matrices, and files to read.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "graph/csr.h"

namespace entrain::testing {

// Groups of `group_size` consecutive nodes. Each node draws `inside` partners in its group and `outside` anywhere.
struct Planted {
  NodeId nodes;
  NodeId group_size;
  int inside;
  int outside;
  unsigned seed = 1;
};

std::vector<Edge> planted_edges(const Planted& shape);
Csr adjacency_of(NodeId node_count, const std::vector<Edge>& edges);
Csr planted_graph(const Planted& shape);

// The transition matrix, without renumbering.
Csr walk_on(const Csr& graph);

bool identical(const Csr& first, const Csr& second);

// A folder that is removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name) const { return folder_ / name; }
  std::string write(const std::string& name, std::string_view content) const;
  std::string read(const std::string& name) const;
  std::size_t file_count() const;

 private:
  std::filesystem::path folder_;
};

}  // namespace entrain::testing
