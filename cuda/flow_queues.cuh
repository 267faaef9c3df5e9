#pragma once

#include "cuda/flow_table.cuh"

namespace entrain::gpu {

__device__ inline void offer_sample(const Step& step, Queue queue, NodeId column, const ColumnPlan& plan) {
  // Columns that flow to one node say little, so they are the last choice.
  const Count draw = plan.row_count <= 1 ? 1 : (column ^ step.number * 0x85ebca6bU) * 0x9e3779b1U >> 21 | 2;
  if (plan.products >> Sample::kProductBits != 0) return;
  atomicMax(&step.counters->samples[queue].packed, (draw << Sample::kProductBits | plan.products) << 32 | column);
}

__device__ inline void enqueue(const Step& step, Queue queue, NodeId column, const ColumnPlan& plan) {
  offer_sample(step, queue, column, plan);
  if (queue == kPanelQueue && column % kPanelWidth != 0) return;
  // Indexing the parameter with a variable would copy all of it to local memory.
  NodeId* columns = nullptr;
#pragma unroll
  for (int each = 0; each < kQueueCount; ++each) columns = each == queue ? step.queues[each] : columns;
  columns[atomicAdd(&step.counters->queued[queue], 1)] = column;
  if (queue == kWideQueue) atomicMax(&step.counters->wide_words, Count{Table<ExactProducts>::ample_words(plan)});
}

}  // namespace entrain::gpu
