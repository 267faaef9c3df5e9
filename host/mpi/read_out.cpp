// Even a converged matrix can be as large as the graph, since a clique stays a clique. So it is not gathered: labels
// spread over its strong flows where they lie, the lowest winning, and only the labels go to the first rank.
#include "mpi/read_out.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "flow/attractors.h"

namespace entrain::mpi {
namespace {

// By place, for the nodes of a block's columns. All the ranks of a grid column hold the same.
using Labels = std::vector<NodeId>;

class StrongFlows {
 public:
  StrongFlows(const Grid& grid, const Block& flow) : grid_(grid), flow_(flow), least_(flow.width()) {
    std::vector<double> own(flow.width());
    std::vector<double> max(flow.width());
    for (NodeId column = 0; column < flow.width(); ++column) {
      flow.for_each(column, [&](NodeId row, double value) {
        if (grid.is_diagonal() && row == column) own[column] = value;
        max[column] = std::max(max[column], value);
      });
    }
    grid.column_ranks.reduce(std::span(own), MPI_MAX);
    grid.column_ranks.reduce(std::span(max), MPI_MAX);
    for (NodeId column = 0; column < flow.width(); ++column) {
      least_[column] = least_strong_flow(own[column], max[column]);
      is_attractor_.push_back(own[column] >= least_[column]);
    }
  }

  bool is_attractor(NodeId column) const { return is_attractor_[column]; }

  // Each node gets the lowest label that it can reach.
  Labels lowest_reached(Labels labels) const {
    return settled(std::move(labels), [](NodeId& from, NodeId to) { from = std::min(from, to); });
  }

  // Among the nodes that have a label, each gets the lowest that it is linked to, in either direction.
  Labels lowest_linked(Labels labels) const {
    return settled(std::move(labels), [](NodeId& from, NodeId& to) {
      if (from != kNoNode && to != kNoNode) from = to = std::min(from, to);
    });
  }

 private:
  // Calls lower(from, to) on the labels at the ends of every strong flow, until none changes.
  template <class Lower>
  Labels settled(Labels labels, const Lower& lower) const {
    for (bool changed = true; changed;) {
      const Labels before = labels;
      // On the diagonal, a block's rows and columns are the same nodes.
      Labels row_labels = labels;
      grid_.row_ranks.broadcast(std::span(row_labels), grid_.row());
      for (NodeId column = 0; column < flow_.width(); ++column) {
        flow_.for_each(column, [&](NodeId row, double value) {
          if (value >= least_[column]) lower(labels[column], row_labels[row]);
        });
      }
      grid_.row_ranks.reduce(std::span(row_labels), MPI_MIN);
      if (grid_.is_diagonal()) std::ranges::transform(labels, row_labels, labels.begin(), std::ranges::min);
      grid_.column_ranks.reduce(std::span(labels), MPI_MIN);
      changed = grid_.all.reduced<std::uint32_t>(labels == before ? 0 : 1, MPI_MAX) > 0;
    }
    return labels;
  }

  const Grid& grid_;
  const Block& flow_;
  std::vector<double> least_;
  std::vector<bool> is_attractor_;
};

}  // namespace

Partition read_out(const Grid& grid, const Layout& layout, const Block& flow) {
  const StrongFlows strong(grid, flow);
  const auto own_numbers_where = [&](const auto& is_chosen) {
    Labels numbers(flow.width(), kNoNode);
    for (NodeId place = 0; place < flow.width(); ++place) {
      if (is_chosen(place)) numbers[place] = layout.node_at(grid.column(), place);
    }
    return numbers;
  };
  const Labels attractors = own_numbers_where([&](NodeId place) { return strong.is_attractor(place); });
  Labels labels = strong.lowest_reached(strong.lowest_linked(attractors));
  // Flow that only goes round in a circle reaches no attractor. Its nodes stay together.
  const Labels circles =
      strong.lowest_linked(own_numbers_where([&](NodeId place) { return labels[place] == kNoNode; }));
  std::ranges::transform(labels, circles, labels.begin(), std::ranges::min);

  if (grid.row() > 0) return {};
  const Labels parts = grid.row_ranks.gathered<NodeId>(labels);
  if (!grid.all.is_first()) return {};
  labels.resize(layout.nodes);
  for (NodeId node = 0; node < layout.nodes; ++node) {
    labels[node] = parts[layout.part_of(node) * layout.part_size() + layout.place_of(node)];
  }
  return numbered_largest_first(std::move(labels));
}

}  // namespace entrain::mpi
