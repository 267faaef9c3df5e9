#include "report/packed_names.h"

#include <zlib.h>

#include <algorithm>
#include <new>
#include <span>
#include <string_view>
#include <vector>

#include "support/text.h"

namespace entrain {
namespace {

// So that names that pack very well can't swell to more than a browser searches at once.
constexpr std::size_t kMostUnpackedBytes = 40'000'000;

std::vector<unsigned char> deflated(std::string_view text) {
  uLongf size = compressBound(text.size());
  std::vector<unsigned char> bytes(size);
  if (compress(bytes.data(), &size, reinterpret_cast<const Bytef*>(text.data()), text.size()) != Z_OK) {
    throw std::bad_alloc();
  }
  bytes.resize(size);
  return bytes;
}

// Without padding, which browsers don't need.
std::string in_base64(std::span<const unsigned char> bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned pending = 0;
  int bits = 0;
  for (const unsigned char byte : bytes) {
    pending = pending << 8 | byte;
    for (bits += 8; bits >= 6; bits -= 6) text += kDigits[pending >> (bits - 6) & 63];
  }
  if (bits > 0) text += kDigits[pending << (6 - bits) & 63];
  return text;
}

// Sorted names share their beginnings, and so pack better.
std::string cluster_lines(const Names& names, const Members& members, NodeId clusters, std::span<const NodeId> kept) {
  std::vector<bool> is_kept(names.size());
  for (const NodeId node : kept) is_kept[node] = true;
  std::string lines;
  std::vector<std::string_view> line;
  NodeId lines_written = 0;
  for (NodeId cluster = 0; cluster < clusters; ++cluster) {
    line.clear();
    for (const NodeId node : members[cluster]) {
      if (is_kept[node]) line.push_back(names[node]);
    }
    if (line.empty()) continue;
    std::ranges::sort(line);
    lines.append(cluster - lines_written, '\n');
    lines_written = cluster;
    for (const std::string_view name : line) (lines += '\t') += on_one_line(name);
  }
  return lines;
}

}  // namespace

PackedNames packed_names(const GraphData& graph, const Members& members, NodeId clusters, std::size_t most_bytes,
                         const Context& context) {
  std::vector<NodeId> nodes = all_nodes(graph.adjacency.size());
  std::ranges::stable_sort(nodes, std::greater(), [&](NodeId node) { return graph.adjacency.degree(node); });
  NodeId count = 0;
  for (std::size_t bytes = 0; count < nodes.size(); ++count) {
    bytes += graph.names[nodes[count]].size() + 1;
    if (bytes > kMostUnpackedBytes) break;
  }
  while (true) {
    context.throw_if_cancelled();
    std::string text =
        in_base64(deflated(cluster_lines(graph.names, members, clusters, std::span(nodes).first(count))));
    if (text.size() <= most_bytes || count == 0) return {std::move(text), count};
    // A little fewer than in proportion, since sparser names pack worse.
    count = static_cast<NodeId>(0.94 * count * static_cast<double>(most_bytes) / static_cast<double>(text.size()));
  }
}

}  // namespace entrain
