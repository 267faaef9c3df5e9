// What every flow method does on a GPU: a matrix becomes its product with another, pruned, inflated and checked.
#pragma once

#include <array>
#include <string_view>

#include "backend/column_check.h"
#include "cuda/flow_kernels.h"
#include "cuda/wide_columns.h"

namespace entrain::gpu {

struct DeviceMatrix {
  DeviceMatrix() = default;
  DeviceMatrix(const ColumnStream& matrix, Device& device, const Context& context);

  MatrixView view() const { return {columns.data(), entries.data()}; }
  ColumnStream stream() const;

  Buffer<ColumnSpan> columns;
  Buffer<Entry> entries;
};

class Stepper {
 public:
  // `expansion` is a value of --expansion.
  Stepper(Device& device, std::string_view expansion, const Context& context);

  // Call it with the first matrix, and again if that is changed by anything but advance().
  void start(const DeviceMatrix& flow);

  // flow becomes flow x right. The host sees a few counters and one sampled column.
  FlowStep advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule);

 private:
  StepCounters compute(DeviceMatrix& next, std::uint64_t old_bytes, std::uint64_t capacity);
  void verify(const DeviceMatrix& next);

  Device& device_;
  WideColumns wide_;
  ColumnCheck check_{0};
  Step step_{};
  int steps_taken_ = 0;

  Buffer<RowRange> left_rows_;
  Buffer<ColumnPlan> plans_;
  std::array<Buffer<NodeId>, kQueueCount> queues_;
  Buffer<StepCounters> counters_;
};

}  // namespace entrain::gpu
