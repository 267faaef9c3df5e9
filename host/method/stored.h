// How the methods' common types go into a checkpoint.
#pragma once

#include "graph/column_stream.h"
#include "method/clustering.h"
#include "support/checkpoint.h"

namespace entrain {

inline void transfer(Archive& archive, Csr& matrix) { archive(matrix.offsets, matrix.targets, matrix.weights); }

inline void transfer(Archive& archive, Trace::Series& series) { archive(series.name, series.values); }

inline void transfer(Archive& archive, Clustering& run) {
  archive(run.clusters.labels, run.clusters.count, run.iterations, run.converged, run.coarser, run.balance, run.choice,
          run.outliers, run.trace.series, run.trace.sampled, run.trace.samples);
}

// Column by column, so that the blocks of the writer need not be those of the reader.
inline void save_columns(Archive& archive, const ColumnStream& matrix) {
  matrix.send([&](const Csr& block) {
    for (NodeId node = 0; node < block.size(); ++node) {
      auto count = static_cast<std::uint32_t>(block.degree(node));
      archive(count);
      archive.move_bytes(const_cast<NodeId*>(block.targets_of(node).data()), count * sizeof(NodeId));
      archive.move_bytes(const_cast<float*>(block.weights_of(node).data()), count * sizeof(float));
    }
  });
}

// It can be sent once.
inline ColumnStream saved_columns(Archive& archive, NodeId size) {
  return {size, [&archive, size](const ColumnSink& sink) {
            send_in_blocks(size, sink, [&](NodeId /*node*/, Csr& block) {
              std::uint32_t count = 0;
              archive(count);
              block.targets.resize(block.entries() + count);
              block.weights.resize(block.entries() + count);
              archive.move_bytes(block.targets.data() + block.entries(), count * sizeof(NodeId));
              archive.move_bytes(block.weights.data() + block.entries(), count * sizeof(float));
            });
          }};
}

}  // namespace entrain
