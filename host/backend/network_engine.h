// What the oscillator methods need of a graph before and after their steps: searches, and passes over the edges.
#pragma once

#include <bit>
#include <memory>
#include <span>
#include <vector>

#include "backend/frequency_engine.h"
#include "backend/phase_engine.h"
#include "graph/betweenness.h"
#include "graph/partition.h"

namespace entrain {

// FastMap's state: each node's place so far, and a pivot in each component that still has distances to explain.
class Embedding {
 public:
  // What is left of a squared distance below this is rounding.
  static constexpr float kLeastSquaredLength = 1e-6F;

  // A node's place on the line from a to b, by the squared distances and the root of a_to_b. The square from b loses
  // what that explains.
  static constexpr float place(float from_a, float a_to_b, float length, float& from_b) {
    const float place = (from_a + a_to_b - from_b) / (2 * length);
    from_b -= (length - place) * (length - place);
    return place;
  }

  virtual ~Embedding() = default;

  // Takes one for each component. Both cost a search, for the transitive distances from the pivots.
  virtual void set_pivots(std::span<const NodeId> pivots) = 0;
  // To the first of the farthest nodes, if that is farther than the pivot itself.
  virtual void move_pivots_away() = 0;

  // Moves the pivots away, and places the nodes on the line from the old pivot to the new. False if no component is
  // left that could use another dimension.
  virtual bool add_dimension(std::size_t dimension) = 0;

  virtual Array<Phases> take_phases() = 0;
};

// Summed over the draws, so that chance agreements vanish.
constexpr float gap_between(const Draws& a, const Draws& b) {
  float gap = 0;
  for (std::size_t draw = 0; draw < kDraws; ++draw) {
    const float difference = a.values[draw] - b.values[draw];
    gap += std::max(difference, -difference);
  }
  return gap;
}

// A gap's exponent and two more bits: four grades to each doubling.
inline constexpr std::uint32_t kGrades = 1024;
constexpr std::uint32_t grade_of(float gap) { return std::bit_cast<std::uint32_t>(gap) >> 21 & (kGrades - 1); }

// A node's place in a forest of merges whose paths are never shortened.
struct alignas(8) MergeLink {
  NodeId parent = kNoNode;
  NodeId merge = kNoNode;
};

// The merge that first connected two distinct nodes of one tree.
constexpr NodeId merge_between(const MergeLink* links, NodeId a, NodeId b) {
  NodeId merge = 0;
  while (a != b) {
    const MergeLink first = links[a];
    const MergeLink second = links[b];
    const bool is_first_older = first.merge < second.merge;
    merge = std::min(first.merge, second.merge);
    a = is_first_older ? first.parent : a;
    b = is_first_older ? b : second.parent;
  }
  return merge;
}

class NetworkEngine {
 public:
  virtual ~NetworkEngine() = default;

  // For each arc, how many neighbours its two ends have in common.
  virtual Array<std::uint32_t> shared_neighbours() = 0;

  // Both arguments must outlive it.
  virtual std::unique_ptr<Embedding> embedding(std::span<const float> jaccard, const Partition& components) = 0;

  // For each node, the squared distance to its farthest neighbour.
  virtual Array<float> farthest_neighbours(std::span<const Phases> phases) = 0;

  // Of each arc, as graph/betweenness.h describes.
  virtual Array<float> betweenness(const Partition& components, const PathSources& sources) = 0;

  // Edges by the grade of the gap across them, and within a grade by their ends. An edge may be left out if those
  // before it already connect its ends. The weights mean nothing. Valid until the next call of any kind.
  virtual std::span<const Edge> edges_by_gap(std::span<const Phases> phases) = 0;
  virtual std::span<const Edge> edges_by_gap(std::span<const Draws> rates) = 0;

  // The weight between the two sides of each merge, in a forest with a tree for each component.
  virtual std::vector<double> weights_across(std::span<const MergeLink> links, NodeId merges) = 0;

  // For each node, the weight of its edges to other labels.
  virtual std::vector<double> cuts(std::span<const NodeId> labels) = 0;
};

}  // namespace entrain
