// What R-MCL needs on a GPU besides the shared step.
#pragma once

#include "backend/regularised_engine.h"
#include "cuda/flow_kernels.h"

namespace entrain::gpu {

// The walk's entries, in the same places, with each row scaled by its crowding.
Buffer<Entry> balanced_walk(Device& device, NodeId size, MatrixView flow, MatrixView walk, std::uint64_t walk_entries,
                            float balance);

// Returns the sum of the columns' change_between().
double update_peaks(Device& device, MatrixView flow, Buffer<Peak>& peaks);

// Renames every entry's row in place, and returns the finer level's columns. Siblings share their parent's entries.
Buffer<ColumnSpan> projected_columns(Device& device, const Buffer<ColumnSpan>& columns, Buffer<Entry>& entries,
                                     const Buffer<NodeId>& parents, const Buffer<NodeId>& heirs);

}  // namespace entrain::gpu
