// Markov clustering by the rules of flow/mcl.cpp, on a matrix that no rank holds whole.
#include "mpi/distributed_mcl.h"

#include <algorithm>
#include <vector>

#include "flow/mcl.h"
#include "flow/transition.h"
#include "mpi/read_out.h"
#include "mpi/step.h"

namespace entrain::mpi {

Block first_flow(const Grid& grid, const Block& graph) {
  const NodeId width = graph.width();
  std::vector<double> loops(width);
  std::vector<double> totals(width);
  for (NodeId column = 0; column < width; ++column) {
    for (const double weight : graph.values_of(column)) {
      loops[column] = std::max(loops[column], weight);
      totals[column] += weight;
    }
  }
  grid.column_ranks.reduce(std::span(loops), MPI_MAX);
  grid.column_ranks.reduce(std::span(totals), MPI_SUM);

  std::vector<NodeId> rows;
  std::vector<float> values;
  const auto make_column = [&](NodeId column) {
    rows.clear();
    values.clear();
    const double loop = loops[column] > 0 ? loops[column] : 1;
    const auto add = [&](NodeId row, double weight) {
      if (weight <= loop * kNegligibleShare) return;
      rows.push_back(row);
      values.push_back(static_cast<float>(weight / (loop + totals[column])));
    };
    if (grid.is_diagonal()) add(column, loop);
    graph.for_each(column, add);
  };
  std::vector<NodeId> lengths(width);
  for (NodeId column = 0; column < width; ++column) {
    make_column(column);
    lengths[column] = rows.size();
  }
  Block flow(width, lengths);
  for (NodeId column = 0; column < width; ++column) {
    make_column(column);
    flow.set_column(column, rows, values);
  }
  return flow;
}

Clustering distributed_mcl(const Grid& grid, const Layout& layout, Block flow, const Options& options,
                           const Context& context) {
  const ColumnRules rules{pruning_for(options), static_cast<float>(options.inflation)};
  Clustering clustering;
  while (!clustering.converged && clustering.iterations < options.max_iterations.value_or(kMclIterationLimit)) {
    FlowStep step = expand_and_inflate(grid, flow, rules, context);
    step.entries -= layout.padding();
    record_step(step, clustering, context);
  }
  clustering.clusters = read_out(grid, layout, flow);
  return clustering;
}

}  // namespace entrain::mpi
