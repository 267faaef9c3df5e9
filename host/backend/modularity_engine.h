// Groups of nodes under modularity: moves, connected pieces and contraction, on a stack of ever coarser graphs.
//
// Weights are whole numbers and every sum is exact, so no order of threads matters: all engines give the same labels.
// modularity_rules.h has the arithmetic that they share.
#pragma once

#include <cstdint>
#include <vector>

#include "backend/modularity_rules.h"
#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

// A level of the stack, in the engine's units. It has no loops: what lies inside a node counts only in its volume.
struct LevelGraph {
  Csr links;
  std::vector<double> volumes;
};

// Every call acts on the top level. At first that is the graph itself, with each node in a group of its own.
class ModularityEngine {
 public:
  virtual ~ModularityEngine() = default;

  virtual NodeId size() const = 0;
  virtual std::uint64_t arcs() const = 0;

  // Only on the graph itself: kFlowSteps steps of R-MCL with one entry a column. Nodes whose flows end in the same
  // node become a group.
  virtual void flow(std::uint64_t key) = 0;

  // Moves nodes to the groups that suit them best, and returns how many moved. The nodes of a batch all choose before
  // any of them moves. After a sweep, the next one visits only the nodes that moved and their neighbours in other
  // groups; after any other call that sets or numbers the groups, it visits all.
  virtual NodeId sweep(const ModularityGoal& goal, std::uint64_t key) = 0;

  // Both number the groups by their first nodes and return the count. The second also splits them into connected
  // pieces, for which the graph must be symmetric.
  virtual NodeId number_groups() = 0;
  virtual NodeId split_groups() = 0;

  // The numbered groups become the nodes of a new level, each in a group of its own. An edge's exact sum is rounded
  // once, to a float. If the present level is not kept, descend() passes over it; the graph itself must be kept.
  virtual void contract(bool keep_level) = 0;
  // Drops the top level, and hands its numbered groups down.
  virtual void descend() = 0;

  // Numbers the groups first.
  virtual Partition groups() = 0;
  virtual void set_groups(const Partition& groups) = 0;

  // With sorted lists.
  virtual LevelGraph level_graph() = 0;
};

}  // namespace entrain
