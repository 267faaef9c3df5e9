// The entries of a dense matrix, as edges.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "io/graph_builder.h"

namespace entrain {

// A weight of 0 is no edge. A distance of 0 is the nearest pair, unless a whole triangle holds nothing else: then the
// other triangle is the matrix, and the zeros only fill the square.
class MatrixEntries {
 public:
  explicit MatrixEntries(GraphBuilder& builder) : builder_(builder) {}

  void add(NodeId row, NodeId column, std::string_view entry, std::uint64_t line);
  void finish();

 private:
  struct Zeros {
    NodeId row;
    NodeId begin;
    NodeId end;
  };

  struct Triangle {
    bool has_other_numbers = false;
    std::vector<Zeros> waiting;
  };

  void add_waiting(Triangle& triangle);

  GraphBuilder& builder_;
  std::array<Triangle, 2> triangles_;
};

}  // namespace entrain
