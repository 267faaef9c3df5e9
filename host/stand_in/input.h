#pragma once

#include "graph/graph_data.h"
#include "io/output_file.h"
#include "stand_in/call.h"

namespace entrain::stand_in {

// The files of -write-graph and -write-graphx, which the caller commits with the clusters.
struct MatrixOutputs {
  std::optional<OutputFile> as_read;
  std::optional<OutputFile> transformed;
};

// The graph that the flow starts from.
GraphData read_input(const Call& call, MatrixOutputs& outputs, const Context& context);

}  // namespace entrain::stand_in
