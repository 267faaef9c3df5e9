#pragma once

#include <functional>
#include <span>
#include <vector>

#include "entrain/graph.h"
#include "io/byte_stream.h"

namespace entrain {

// Takes a file's edges as they are read, for a caller that must not hold them all. They come in the order of the file,
// loops and repeats included, on the caller's thread.
class EdgeSink {
 public:
  virtual ~EdgeSink() = default;

  virtual void take(std::span<const Edge> edges) = 0;

  // After the last edge: the first names were a header's, so every node's number is `count` too high.
  virtual void drop_first_nodes(NodeId count) = 0;

  // If it is set, this makes each weight from the number as written, in place of every rule, and on any thread. The
  // weight may be negative.
  std::function<float(double)> weight_of;

  // If there are any, only these parts of the file are read.
  std::vector<ByteRange> slices;
};

}  // namespace entrain
