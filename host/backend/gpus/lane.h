// What the CUDA library offers for a flow matrix that stays with the host. This header is plain C++.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "backend/backend.h"

namespace entrain::gpu {

struct alignas(8) Entry {
  NodeId row;
  float value;
};

// Columns lie wherever there was room when they were finished. The strong entries come first and the faint ones after.
// Each of the two parts is in order of its rows' buckets, and in no order within a bucket.
struct alignas(16) ColumnSpan {
  std::uint64_t start;
  std::uint32_t length;
  std::uint32_t strong;
};

struct ColumnList {
  std::vector<ColumnSpan> spans;
  std::vector<Entry> entries;
};

// A range of columns, and all that their product reads.
struct ColumnBatch {
  NodeId first = 0;  // a multiple of 16
  NodeId count = 0;
  // The range is among these. One that only faint factors name may lack its faint entries.
  std::vector<NodeId> sources;
  ColumnList columns;
  bool is_arranged = false;  // as ColumnSpan describes; if not, all are whole
};

// A stream of a GPU with a share of its memory. While one lane copies, another computes.
class Lane {
 public:
  virtual ~Lane() = default;

  virtual std::uint64_t free_bytes() const = 0;

  // Puts the range's next columns in place of the sources, and returns their chaos. After DeviceFull the lane is fit
  // for a smaller batch.
  virtual float advance(ColumnBatch& batch, float inflation) = 0;
};

// Its flow_engine() keeps the whole matrix on the device, and needs ColumnStream::most_entries. A step that throws
// DeviceFull has left the matrix as it was.
class GpuBackend : public Backend {
 public:
  // One of `lanes` that divide its memory, while no engine is alive.
  virtual std::unique_ptr<Lane> open_lane(int lanes, NodeId size, const Pruning& pruning, const Context& context) = 0;
};

}  // namespace entrain::gpu
