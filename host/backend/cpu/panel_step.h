#pragma once

#include <span>

#include "backend/cpu/flow_kernels.h"
#include "backend/cpu/panel_packer.h"
#include "support/sparse_sums.h"

namespace entrain::cpu {

// One thread's means to compute panels of the next flow matrix. The unpruned product exists for one panel at a time.
class PanelStep {
 public:
  struct Outcome {
    Panel panel;
    float chaos = 0;
  };

  PanelStep(NodeId size, const FlowKernels& kernels, const Pruning& pruning);

  Outcome compute(const PanelMatrix& flow, std::size_t index, float inflation, Arena& arena);

 private:
  // The lanes whose factor may be other than 0, and those in which it is strong.
  struct Users {
    LaneSet all = 0;
    LaneSet strong = 0;
  };

  void find_sources(const Panel& panel);
  bool worth_lanes(const PanelMatrix& flow, const Panel& panel);
  void gather_factors(const Panel& panel);
  void add_scalar_terms(const Entries& entries, std::size_t place, LaneSet lanes);
  void add_own_term(const Entries& entries, std::size_t place, LaneSet lanes);
  void add_shared_term(const Panel& sources, std::size_t first, std::size_t end, bool is_faint);
  void list_terms(const PanelMatrix& flow);
  void multiply_in_lanes(const PanelMatrix& flow, const Panel& panel);
  void multiply_column(const PanelMatrix& flow, const Panel& panel, std::size_t lane);

  NodeId size_;
  FlowKernels kernels_;
  Pruning pruning_;
  PanelPacker packer_;
  WorkColumns columns_;
  Array<float> scratch_;
  SparseSums<double> column_sums_;

  // The panel's distinct rows, which name the columns of the matrix that it needs, and kLanes factors for each.
  std::span<NodeId> sources_;
  std::size_t strong_source_count_ = 0;  // these come first, until gather_factors() sorts them
  Array<NodeId> source_space_;
  Array<NodeId> places_;  // by row; 0 between panels
  Array<float> factors_;
  Array<Users> users_;
  LaneProduct product_;
};

}  // namespace entrain::cpu
