#pragma once

#include "entrain/error.h"
#include "graph/csr.h"
#include "support/memory_budget.h"
#include "support/spill_file.h"

namespace entrain {

// Moves a graph's arcs to disk while nothing needs them. They stay readable throughout.
class ParkedGraph {
 public:
  explicit ParkedGraph(const Csr& graph) : graph_(graph) {}

  void park() {
    if (std::exchange(has_tried_, true) || !is_big_block(bytes_each())) return;
    try {
      SpillFile().take_over(graph_.targets.data(), bytes_each());
      parked_bytes_ += bytes_each();
      SpillFile().take_over(graph_.weights.data(), bytes_each());
      parked_bytes_ += bytes_each();
    } catch (const ResourceError&) {
      // The run may fit as it is. If not, the matrix will find the disk's fault too.
    }
  }

  // Left to come back by themselves, the pages would be taken from the budget unannounced.
  void bring_back() {
    if (parked_bytes_ == 0) return;
    require_room(parked_bytes_);
    for (std::size_t arc = 0; arc < graph_.entries(); arc += 1024) {
      [[maybe_unused]] const volatile NodeId target = graph_.targets[arc];
      [[maybe_unused]] const volatile float weight = graph_.weights[arc];
    }
  }

 private:
  std::size_t bytes_each() const { return graph_.entries() * sizeof(float); }

  const Csr& graph_;
  bool has_tried_ = false;
  std::size_t parked_bytes_ = 0;
};

}  // namespace entrain
