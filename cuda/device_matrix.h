#pragma once

#include "cuda/flow_kernels.h"

namespace entrain::gpu {

// A matrix's columns from `first` on.
struct DeviceMatrix {
  DeviceMatrix() = default;
  // It needs ColumnStream::most_entries. Neither this nor stream() holds more than a block on the host.
  DeviceMatrix(const ColumnStream& matrix, Device& device, const Context& context);

  MatrixView view() const { return {columns.counted_from(first), entries.data()}; }
  ColumnStream stream(Device& device) const;

  NodeId first = 0;
  Buffer<ColumnSpan> columns;
  Buffer<Entry> entries;
};

}  // namespace entrain::gpu
