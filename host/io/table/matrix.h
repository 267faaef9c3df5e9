// Adjacency matrices as spreadsheets, R, pandas, NumPy and Gephi write them.
#pragma once

#include <cstddef>
#include <optional>

#include "io/graph_builder.h"
#include "io/table/head.h"

namespace entrain {

struct MatrixShape {
  std::size_t titles = 0;  // rows of the sample
  std::size_t size = 0;
  bool has_header = false;
  bool has_row_names = false;
};

// Nothing if the table is not a matrix. Throws InputError if it may be one, or if --format says so but it isn't.
std::optional<MatrixShape> find_matrix(const TextSource& source, const TableSample& sample, const TableHead& head,
                                       const Options& options);

// The source must stand at the first row after the titles.
GraphData read_matrix(TextSource& source, Dialect dialect, const MatrixShape& shape, GraphBuilder builder,
                      const Context& context);

}  // namespace entrain
