#include "cuda/device_matrix.h"

#include <algorithm>
#include <vector>

#include "support/parallel.h"

namespace entrain::gpu {

DeviceMatrix::DeviceMatrix(const ColumnStream& matrix, Device& device, const Context& context)
    : columns(device, matrix.size), entries(device, matrix.most_entries.value()) {
  // Not Arrays: this library has its own copy of their allocator, which knows of no budget.
  std::vector<ColumnSpan> spans(matrix.size);
  std::vector<Entry> packed;
  ColumnSpan* block_spans = spans.data();
  std::uint64_t before = 0;
  matrix.send([&](const Csr& block) {
    packed.resize(block.entries());
    parallel_for(context, block.size(), 4096, [&](std::size_t node) {
      std::uint64_t at = block.offsets[node];
      const auto length = static_cast<std::uint32_t>(block.degree(node));
      block_spans[node] = {before + at, length, length};
      block.for_each(node, [&](NodeId row, float value) { packed[at++] = {row, value}; });
    });
    device.copy(entries.data() + before, packed.data(), packed.size() * sizeof(Entry), cudaMemcpyHostToDevice);
    block_spans += block.size();
    before += block.entries();
  });
  device.copy(columns.data(), spans.data(), columns.bytes(), cudaMemcpyHostToDevice);
}

ColumnStream DeviceMatrix::stream(Device& device) const {
  const auto size = static_cast<NodeId>(columns.size());
  const auto send = [this, size, &device](const ColumnSink& sink) {
    constexpr std::uint64_t kMostWords = 1 << 21;  // an entry is one, and so is a column's start
    const std::vector<ColumnSpan> spans = columns.download();
    std::vector<Entry> packed;
    const Entry* next = nullptr;
    NodeId end = 0;
    const auto fetch_from = [&](NodeId begin) {
      const std::uint64_t room = std::min(kMostWords, device.free_bytes() / sizeof(Entry));
      std::vector<std::uint64_t> starts;
      std::uint64_t count = 0;
      for (; end < size && (end == begin || count + spans[end].length + starts.size() < room); ++end)
        starts.push_back(std::exchange(count, count + spans[end].length));
      const Buffer<Entry> collected(device, count);
      collect_columns(device, view(), begin, {device, starts}, collected.data());
      packed = collected.download();
      next = packed.data();
    };
    send_in_blocks(size, sink, [&](NodeId node, Csr& block) {
      if (node == end) fetch_from(node);
      for (const Entry* last = next + spans[node].length; next < last; ++next) block.append(next->row, next->value);
    });
  };
  return {size, send};
}

}  // namespace entrain::gpu
