// The flow kernels' data and their launches. This header is plain C++.
//
// Every sum is an integer. A column sums to 1, so nothing overflows, and no order of additions can change a bit.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"
#include "backend/regularised_engine.h"
#include "cuda/device.h"

namespace entrain::gpu {

// What CUDA's 64-bit atomics take.
using Count = unsigned long long;

struct alignas(8) Entry {
  NodeId row;
  float value;
};

// Columns lie wherever there was room when they were finished, and their entries are in no order.
struct alignas(16) ColumnSpan {
  std::uint64_t start;
  std::uint32_t length;
};

struct MatrixView {
  ColumnSpan* columns;
  Entry* entries;
};

struct alignas(8) RowRange {
  NodeId first;
  NodeId last;
};

// What is known of a column of the product before it is computed.
struct alignas(16) ColumnPlan {
  std::uint64_t products;
  NodeId first_row;
  NodeId row_count;
};

// Who sums a column, and where. A column whose table fills moves on to the next queue.
enum Queue { kWarpQueue, kSmallBlockQueue, kLargeBlockQueue, kWideQueue, kQueueCount };

struct StepCounters {
  std::uint32_t queued[kQueueCount];  // NOLINT(modernize-avoid-c-arrays): device code can't index a std::array
  Count entry_bound;                  // the next matrix has no more entries, ties apart
  Count entries;                      // counts on past the capacity, so that a retry knows what it needs
  Count wide_words;                   // the largest table that a wide column needs
  std::uint32_t chaos_bits;           // the bits of a non-negative float sort like its value
  std::uint32_t faulty_columns;
  Count sample_products;
  ColumnSpan sample_result;
};

// How a summed column is finished: by MCL's pruning, or by R-MCL's.
struct ColumnRule {
  float inflation = 2;
  Pruning pruning = {};
  bool regularised = false;
  Regularisation regularisation = {};
};

// Everything that the kernels of one step, next = prune(left x right), share.
struct Step {
  NodeId size;
  MatrixView left;
  MatrixView right;
  MatrixView next;
  std::uint64_t capacity;  // of next.entries
  ColumnRule rule;
  bool all_wide;
  std::uint32_t large_table_words;
  NodeId sample;  // the column that the host will check

  RowRange* left_rows;
  ColumnPlan* plans;
  NodeId* queues[kQueueCount];  // NOLINT(modernize-avoid-c-arrays)
  StepCounters* counters;
};

// The most shared memory that a large block's table can use on this device, in 32-bit words.
std::uint32_t large_table_words(const Device& device, NodeId size);

// Notes the rows that each column of `matrix` spans, and counts the columns that don't sum to 1.
void survey_columns(const Device& device, const Step& step, MatrixView matrix);

// Counts each column's products and queues it.
void plan_columns(const Device& device, const Step& step);

// Multiplies, prunes and inflates the columns of the first three queues, in shared memory.
void finish_queued_columns(const Device& device, const Step& step, const StepCounters& planned);

// The same for `columns`, in tables of `table_words` each in global memory.
void finish_wide_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                         const Buffer<std::uint32_t>& tables, std::uint64_t table_words);

// A product in CSR form, whose row i is column columns[i] of the next matrix before pruning.
struct ProductView {
  const int* offsets;
  const int* rows;
  const double* values;
};
void finish_multiplied_columns(const Device& device, const Step& step, std::span<const NodeId> columns,
                               ProductView product);

// Writes every product of the sample column, unsummed.
void list_sample_products(const Device& device, const Step& step, Entry* products);

}  // namespace entrain::gpu
