// What every flow method does on a GPU: a matrix becomes its product with another, pruned, inflated and checked.
#pragma once

#include <array>
#include <optional>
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

  // Call it with the first matrix, and again if that is changed by anything but advance(). With a faint mass, which is
  // for MCL, each matrix is arranged. Without, its columns are short, may share entries, and stay as they are.
  void start(DeviceMatrix& flow, std::optional<float> faint_mass = {});

  // flow becomes flow x right. The host sees a few counters and a sampled column.
  FlowStep advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule);

 private:
  StepCounters compute(DeviceMatrix& next, std::uint64_t old_bytes, std::uint64_t capacity);
  void settle(DeviceMatrix& flow, std::uint64_t entries, bool drops_negligible);
  void verify_samples(const StepCounters& counters);
  bool is_plausible(Sample sample);

  Device& device_;
  WideColumns wide_;
  ColumnCheck check_{0};
  Step step_{};
  std::optional<float> faint_mass_;
  std::array<std::uint32_t, kQueueCount> last_checks_{};  // the step at which each queue was last sampled

  Buffer<ColumnFacts> left_facts_;
  Buffer<ColumnPlan> plans_;
  Buffer<std::uint32_t> masses_;
  std::array<Buffer<NodeId>, kQueueCount> queues_;
  Buffer<StepCounters> counters_;
};

}  // namespace entrain::gpu
