// The graph at ever coarser levels, as MLR-MCL needs it. Level 0 is the graph itself.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "graph/csr.h"
#include "graph/partition.h"
#include "support/context.h"

namespace entrain {

struct Level {
  Csr walk;
  // Empty at level 0. Each node of the next finer level's parent here, and each node's first child there.
  std::vector<NodeId> parents;
  std::vector<NodeId> heirs;

  // Among the nodes that have neighbours.
  double mean_degree() const;
};

class Levels {
 public:
  enum class Matching { heavy_edge, careful };

  // `graph` is symmetric, and its weights add up to a finite float.
  Levels(Csr graph, Matching matching, std::uint64_t seed, const Context& context);

  int depth() const { return static_cast<int>(levels_.size()) - 1; }
  const Level& operator[](int depth) const { return levels_[depth]; }
  const Level& coarsest() const { return levels_.back(); }

  // Adds a level, unless hardly any nodes would merge.
  bool coarsen();

  // From labels for the nodes of a level to labels for those of level 0.
  std::vector<NodeId> projected(std::vector<NodeId> labels, int depth) const;

 private:
  Csr graph_;  // of the coarsest level
  std::vector<NodeId> sizes_;
  Matching matching_;
  std::uint64_t seed_;
  const Context& context_;
  std::deque<Level> levels_;
};

// The authors stop coarsening here.
inline constexpr NodeId kPublishedCoarsestNodes = 1000;

}  // namespace entrain
