// What every flow method does on a GPU: a matrix becomes its product with another, pruned, inflated and checked.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "backend/column_check.h"
#include "cuda/device_matrix.h"
#include "cuda/wide_columns.h"

namespace entrain::gpu {

class Stepper {
 public:
  // `expansion` is a value of --expansion.
  Stepper(Device& device, std::string_view expansion, const Context& context);

  // Call it with the first matrix, and again if that is changed by anything but advance(). With a faint mass, which is
  // for MCL, each matrix is arranged. Without, its columns are short, may share entries, and stay as they are.
  void start(DeviceMatrix& flow, std::optional<float> faint_mass = {});

  // In place of start(), for matrices that come a range at a time.
  void prepare(NodeId size, std::optional<float> faint_mass);

  // Call it before each step. A column of each is checked.
  void count_step() { ++step_.number; }

  // flow becomes flow x right. The host sees a few counters and a sampled column. After DeviceFull, flow is unchanged.
  FlowStep advance(DeviceMatrix& flow, MatrixView right, const ColumnRule& rule);

  // `flow` becomes the batch's range of the square of a matrix. `columns` has room for a span of each column of the
  // matrix.
  FlowStep advance_range(const ColumnBatch& batch, const Buffer<ColumnSpan>& columns, const ColumnRule& rule,
                         DeviceMatrix& flow);

 private:
  struct Plans;

  FlowStep replace_by_product(DeviceMatrix& flow, const ColumnBatch* on_host = nullptr);
  StepCounters compute(DeviceMatrix& next, std::uint64_t old_bytes, std::uint64_t capacity);
  void settle(DeviceMatrix& flow, std::uint64_t entries, bool drops_negligible);
  void verify_samples(const StepCounters& counters, const std::function<bool(Sample)>& is_right);
  bool is_plausible(Sample sample);
  bool is_plausible(Sample sample, const ColumnBatch& batch, const DeviceMatrix& next);

  Device& device_;
  WideColumns wide_;
  ColumnCheck check_{0};
  Step step_{};
  std::optional<float> faint_mass_;
  std::array<std::uint32_t, kQueueCount> last_checks_{};  // the step at which each queue was last sampled

  Buffer<ColumnFacts> left_facts_;
  Buffer<StepCounters> counters_;
};

}  // namespace entrain::gpu
