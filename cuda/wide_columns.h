// The columns with too many candidates for a list, or under --expansion cusparse all. Both ways of computing them give
// the same bits.
#pragma once

#include <optional>

#include "cuda/sparse_product.h"
#include "support/context.h"

namespace entrain::gpu {

class WideColumns {
 public:
  WideColumns(Device& device, bool use_cusparse, const Context& context)
      : device_(device), use_cusparse_(use_cusparse), context_(context) {}

  // Finishes every column of the wide queue.
  void finish(const Step& step, const StepCounters& counters);

 private:
  bool has_multiplier(const Step& step);
  void finish_in_batches(const Step& step, std::span<const NodeId> queue, std::uint64_t table_words);
  bool try_batch(const Step& step, std::span<const NodeId> columns, const Buffer<std::uint8_t>& is_sorted);
  void finish_in_global_tables(const Step& step, std::span<const NodeId> columns, std::uint64_t table_words);

  Device& device_;
  bool use_cusparse_;
  const Context& context_;
  std::optional<SparseMultiplier> multiplier_;  // slow to start, and many runs never need it
};

}  // namespace entrain::gpu
