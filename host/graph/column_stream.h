// A matrix that is handed over a block of columns at a time, so that it need never be in memory whole.
#pragma once

#include <functional>
#include <optional>

#include "graph/csr.h"

namespace entrain {

// Every block but the last has a multiple of this many columns, and about this many entries.
inline constexpr NodeId kBlockAlignment = 16;
inline constexpr std::uint64_t kBlockEntries = 1 << 17;

using ColumnSink = std::function<void(const Csr& block)>;

struct ColumnStream {
  ColumnStream(NodeId columns, std::function<void(const ColumnSink&)> sender, std::optional<std::uint64_t> most = {})
      : size(columns), send(std::move(sender)), most_entries(most) {}

  // As one block. It refers to the matrix.
  ColumnStream(const Csr& matrix)  // NOLINT(google-explicit-constructor)
      : size(matrix.size()),
        send([&matrix](const ColumnSink& sink) { sink(matrix); }),
        most_entries(matrix.entries()) {}

  Csr whole() const {
    Csr matrix;
    send([&](const Csr& block) {
      const std::uint64_t before = matrix.entries();
      for (NodeId node = 0; node < block.size(); ++node) matrix.offsets.push_back(before + block.offsets[node + 1]);
      matrix.targets.insert(matrix.targets.end(), block.targets.begin(), block.targets.end());
      matrix.weights.insert(matrix.weights.end(), block.weights.begin(), block.weights.end());
    });
    return matrix;
  }

  NodeId size;
  std::function<void(const ColumnSink&)> send;
  std::optional<std::uint64_t> most_entries;  // known only of a stream that can be sent again
};

// Calls fill(node, block) for each column in turn, which appends its entries, and sends the blocks as they fill.
template <class Fill>
void send_in_blocks(NodeId size, const ColumnSink& sink, const Fill& fill) {
  Csr block;
  for (NodeId node = 0; node < size;) {
    fill(node++, block);
    block.close_list();
    if (node < size && (node % kBlockAlignment != 0 || block.entries() < kBlockEntries)) continue;
    sink(block);
    block.offsets.resize(1);
    block.allocate_from_lengths();
  }
}

}  // namespace entrain
