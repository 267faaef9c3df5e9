// The flow kernels' data and their launches. This header is plain C++.
//
// Every sum is an integer. A column sums to 1, so nothing overflows, and no order of additions can change a bit.
#pragma once

#include <cstdint>

#include "backend/flow_engine.h"
#include "backend/gpus/lane.h"
#include "backend/regularised_engine.h"
#include "cuda/device.h"

namespace entrain::gpu {

// What CUDA's 64-bit atomics take.
using Count = unsigned long long;

struct MatrixView {
  ColumnSpan* columns;
  Entry* entries;
};

// Of the entries of a left column that a factor multiplies: its strong ones, or all. Mass is in units of 2^-31.
struct alignas(16) PartFacts {
  NodeId first_row;
  NodeId last_row;
  std::uint32_t length;
  std::uint32_t mass;
};

struct ColumnFacts {
  PartFacts strong;
  PartFacts whole;
};

// What is known of a column of the product before it is computed.
struct alignas(16) ColumnPlan {
  std::uint64_t products;
  NodeId first_row;
  NodeId row_count;
};

// Who sums a column. A panel is kPanelWidth neighbouring columns, queued by the first.
enum Queue { kWarpQueue, kSmallBlockQueue, kLargeBlockQueue, kPanelQueue, kWideQueue, kQueueCount };

inline constexpr unsigned kPanelWidth = 4;
inline constexpr std::uint32_t kWarpTableWords = 768;
inline constexpr std::uint32_t kSmallTableWords = 6144;

// In either arithmetic of fixed_point.cuh, every product with such a factor is 0.
constexpr bool is_negligible(float factor) { return factor < 0x1p-33F; }

// A column that the host may check. The greatest of a queue's is taken, so `draw` decides.
struct Sample {
  static constexpr unsigned kProductBits = 21;  // checking a larger column would hold the device up

  Count packed;  // from the top: the draw, the products, the column; 0 if there is none

  constexpr NodeId column() const { return static_cast<NodeId>(packed); }
  constexpr std::uint32_t products() const { return packed >> 32 & ((1U << kProductBits) - 1); }
};

struct StepCounters {
  std::uint32_t queued[kQueueCount];  // NOLINT(modernize-avoid-c-arrays): device code can't index a std::array
  Sample samples[kQueueCount];        // NOLINT(modernize-avoid-c-arrays)
  Count usual_entries;                // the next matrix has no more, ties apart
  Count most_entries;                 // nor with them
  Count entries;                      // counts on past the capacity, so that a retry knows what it needs
  Count dropped_entries;              // of those, as negligible
  Count wide_words;                   // the largest table that a wide column needs
  std::uint32_t chaos_bits;           // the bits of a non-negative float sort like its value
  std::uint32_t faulty_columns;
};

// How a summed column is finished: by MCL's pruning, or by R-MCL's.
struct ColumnRule {
  float inflation = 2;
  Pruning pruning = {};
  bool regularised = false;
  Regularisation regularisation = {};
};

// The most shared memory that a block's table can use on this device, in 32-bit words.
struct TableWords {
  std::uint32_t large;
  std::uint32_t panel;
};

// Everything that the kernels of one step, next = prune(left x right), share.
struct Step {
  NodeId size;
  NodeId first;  // of the columns to compute, and a multiple of kPanelWidth
  NodeId count;
  std::uint32_t number;
  MatrixView left;
  MatrixView right;
  MatrixView next;
  std::uint64_t capacity;  // of next.entries
  ColumnRule rule;
  bool all_wide;
  TableWords table_words;
  unsigned bucket_shift;  // a row's bucket is row >> this

  ColumnFacts* left_facts;
  ColumnPlan* plans;
  std::uint32_t* masses;        // what each column of the product must sum to
  NodeId* queues[kQueueCount];  // NOLINT(modernize-avoid-c-arrays)
  StepCounters* counters;
};

// flow_layout.cu

inline constexpr unsigned kMostBuckets = 64;

// These two take the step's columns. Copies each one's entries to the same places in `arranged`, in the order that
// ColumnSpan describes.
void arrange_columns(const Device& device, const Step& step, MatrixView matrix, Entry* arranged, float faint_mass,
                     bool drops_negligible);

// Notes the facts of each column of `matrix`, and counts the columns that don't sum to 1.
void survey_columns(const Device& device, const Step& step, MatrixView matrix);

// Makes column i of `listed` column names[i] of the left matrix, and notes its facts.
void place_columns(const Device& device, const Step& step, MatrixView listed, const Buffer<NodeId>& names);

// Copies the columns from `first` on to their `starts` in `collected`.
void collect_columns(const Device& device, MatrixView matrix, NodeId first, const Buffer<std::uint64_t>& starts,
                     Entry* collected);

// flow_plan.cu

// Counts each column's products and queues it.
void plan_columns(const Device& device, const Step& step);

// flow_sweep.cu

TableWords grant_shared_memory(const Device& device, NodeId size);

// Multiplies, prunes and inflates the columns of the block and panel queues. A few may move to the wide queue.
void finish_block_columns(Device& device, const Step& step, const StepCounters& planned);

// flow_kernels.cu

void finish_warp_columns(const Device& device, const Step& step, std::uint32_t count);

// In tables of `table_words` each in global memory.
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

// Writes the sample's products, unsummed; an entry whose row is the length of its finished column; and that column.
void list_sample(const Device& device, const Step& step, Sample sample, std::span<Entry> list);

}  // namespace entrain::gpu
