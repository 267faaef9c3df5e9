#include "flow/levels.h"

#include <algorithm>
#include <utility>

#include "flow/transition.h"
#include "graph/contract.h"
#include "graph/matching.h"
#include "graph/reweight.h"

namespace entrain {

double Level::mean_degree() const {
  double linked = 0;
  for (NodeId node = 0; node < walk.size(); ++node) linked += static_cast<double>(walk.degree(node) > 1);
  return static_cast<double>(walk.entries() - walk.size()) / std::max(1.0, linked);
}

Levels::Levels(Csr graph, Matching matching, std::uint64_t seed, const Context& context)
    : graph_(std::move(graph)), sizes_(graph_.size(), 1), matching_(matching), seed_(seed), context_(context) {
  levels_.push_back({regularised_walk(graph_, context), {}, {}});
}

bool Levels::coarsen() {
  context_.progress("coarsening", depth() + 1);
  // A merged node may be half as large again as the mean at the coarsest level, as in METIS.
  const NodeId largest = std::max<NodeId>(2, levels_.front().walk.size() / kPublishedCoarsestNodes * 3 / 2);
  const std::uint64_t seed = seed_ << 8 | depth();
  Partition pairs = matching_ == Matching::careful ? careful_matching(graph_, weighted_degrees(graph_, context_), seed)
                                                   : heavy_edge_matching(graph_, sizes_, largest, seed);
  if (graph_.size() - pairs.count <= graph_.size() / 20) return false;

  std::vector<NodeId> heirs(pairs.count);
  std::vector<NodeId> sizes(pairs.count);
  for (NodeId node = graph_.size(); node-- > 0;) {
    heirs[pairs.labels[node]] = node;
    sizes[pairs.labels[node]] += sizes_[node];
  }
  sizes_ = std::move(sizes);
  graph_ = contract(graph_, pairs, 1, context_);
  levels_.push_back({regularised_walk(graph_, context_), std::move(pairs.labels), std::move(heirs)});
  return true;
}

std::vector<NodeId> Levels::projected(std::vector<NodeId> labels, int depth) const {
  for (; depth > 0; --depth) {
    std::vector<NodeId> finer = levels_[depth].parents;
    for (NodeId& parent : finer) parent = labels[parent];
    labels = std::move(finer);
  }
  return labels;
}

}  // namespace entrain
