// Edges to CSR. Writing each arc straight to its node would miss the cache every time, so arcs are first dealt into
// buckets of consecutive nodes, and each bucket is then sorted within the cache.
#include "graph/build.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <numeric>
#include <utility>

#include "graph/list_sorter.h"
#include "graph/waiting_batches.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::uint64_t kArcsPerBucket = 1 << 15;

// In a directed graph, the weight of the entry that only mirrors an arc.
constexpr float kMirror = -std::numeric_limits<float>::infinity();

struct Buckets {
  int shift = 0;  // a node's bucket is node >> shift
  std::vector<std::uint64_t> starts;
  Array<std::uint16_t> sources;  // beside the CSR's targets and weights: the source, less the bucket's first node

  std::size_t count() const { return starts.size() - 1; }
};

int bucket_shift(NodeId node_count, std::uint64_t arcs) {
  constexpr std::uint64_t kMostBuckets = 2048;  // dealing slows down once the open buckets outgrow the cache
  const std::uint64_t wanted = std::clamp<std::uint64_t>(arcs / kArcsPerBucket, 1, kMostBuckets);
  return std::min(16, static_cast<int>(std::bit_width(node_count / wanted)));
}

// Each worker deals its own share of the batches into its own part of every bucket.
Buckets deal_arcs(NodeId node_count, std::uint64_t edges, EdgeBatches& batches, Direction direction, NodeRange kept,
                  Csr& csr, const Context& context) {
  Buckets buckets;
  const int shift = buckets.shift = bucket_shift(node_count, 2 * edges);
  const std::size_t bucket_count = (node_count >> shift) + 1;
  const std::size_t share = batches.size() / context.threads() + 1;
  std::vector<std::vector<std::uint64_t>> cursors(context.threads(), std::vector<std::uint64_t>(bucket_count));
  parallel_for(context, batches.size(), share, [&](std::size_t batch) {
    std::uint64_t* counts = cursors[batch / share].data();
    for (const Edge& edge : batches[batch]) {
      if (edge.source == edge.target) continue;
      counts[edge.source >> shift] += static_cast<std::uint64_t>(kept.has(edge.source));
      counts[edge.target >> shift] += static_cast<std::uint64_t>(kept.has(edge.target));
    }
  });
  std::uint64_t arcs = 0;
  for (std::size_t bucket = 0; bucket < bucket_count; ++bucket) {
    buckets.starts.push_back(arcs);
    for (auto& cursor : cursors) arcs += std::exchange(cursor[bucket], arcs);
  }
  buckets.starts.push_back(arcs);

  WaitingBatches waiting(batches, arcs * (sizeof(std::uint16_t) + sizeof(NodeId) + sizeof(float)));
  buckets.sources.resize(arcs);
  csr.targets.resize(arcs);
  csr.weights.resize(arcs);
  parallel_for(context, batches.size(), share, [&](std::size_t batch) {
    context.throw_if_cancelled();
    std::uint64_t* cursor = cursors[batch / share].data();
    const auto deal = [&](NodeId source, NodeId target, float weight) {
      if (!kept.has(source)) return;
      const std::uint64_t at = cursor[source >> shift]++;
      buckets.sources[at] = static_cast<std::uint16_t>(source & ((1U << shift) - 1));
      csr.targets[at] = target;
      csr.weights[at] = weight;
    };
    for (const Edge& edge : waiting.take(batch)) {
      if (edge.source == edge.target) continue;
      deal(edge.source, edge.target, edge.weight);
      deal(edge.target, edge.source, direction == Direction::undirected ? edge.weight : kMirror);
    }
  });
  return buckets;
}

struct SortSpace {
  Array<ListEntry> arcs;
  Array<std::uint64_t> ends;  // of each node's
  ListSorter sorter;
};

// The weight of arcs that have the same ends.
float merged_weight(std::span<const ListEntry> arcs, Repeats rule, std::uint64_t& repeats) {
  std::uint64_t count = 0;
  double weight = 0;
  for (const ListEntry& arc : arcs) {
    const double next = arc.weight;
    if (next == kMirror) continue;
    if (count++ == 0 || rule == Repeats::sum || rule == Repeats::mean) {
      weight += next;
    } else {
      weight = rule == Repeats::max ? std::max(weight, next) : std::min(weight, next);
    }
  }
  if (count == 0) return 0;
  repeats += count - 1;
  if (rule == Repeats::mean) weight /= static_cast<double>(count);
  if (weight > std::numeric_limits<float>::max()) {
    throw InputError("repeated edges add up to more than the limit of 3.4e38; scale the weights down");
  }
  return static_cast<float>(weight);
}

// Sorts and merges a bucket in place, notes its nodes' degrees in the offsets and returns how many arcs are left.
std::uint64_t merge_bucket(const Buckets& buckets, std::size_t bucket, Repeats rule, Csr& csr, SortSpace& space,
                           std::uint64_t& repeats) {
  const std::uint64_t start = buckets.starts[bucket];
  const std::uint64_t count = buckets.starts[bucket + 1] - start;
  const std::size_t first_node = bucket << buckets.shift;
  space.ends.assign(std::min(std::size_t{1} << buckets.shift, csr.size() - first_node), 0);
  for (std::uint64_t at = start; at < start + count; ++at) ++space.ends[buckets.sources[at]];
  std::uint64_t total = 0;
  for (std::uint64_t& place : space.ends) total += std::exchange(place, total);
  ListEntry* arcs = with_room(space.arcs, count);
  for (std::uint64_t at = start; at < start + count; ++at) {
    arcs[space.ends[buckets.sources[at]]++] = {csr.targets[at], csr.weights[at]};
  }

  const auto target_bits = static_cast<int>(std::bit_width(csr.size()));
  std::uint64_t end = start;
  for (std::uint64_t node = 0, begin = 0; node < space.ends.size(); begin = space.ends[node++]) {
    const std::span<const ListEntry> list = space.sorter.sorted({arcs + begin, arcs + space.ends[node]}, target_bits);
    const std::uint64_t list_start = end;
    for (std::size_t at = 0, next = 0; at < list.size(); at = next) {
      const ListEntry arc = list[next++];
      while (next < list.size() && list[next].target == arc.target) ++next;
      csr.targets[end] = arc.target;
      const float own_weight = arc.weight == kMirror ? 0 : arc.weight;  // `entrain mcl` may yet transform a negative
      csr.weights[end++] = next == at + 1 ? own_weight : merged_weight(list.subspan(at, next - at), rule, repeats);
    }
    csr.offsets[first_node + node + 1] = end - list_start;
  }
  return end - start;
}

}  // namespace

Repeats repeats_named(std::string_view name) {
  if (name == "min") return Repeats::min;
  if (name == "sum") return Repeats::sum;
  return name == "mean" ? Repeats::mean : Repeats::max;
}

BuiltAdjacency build_adjacency(NodeId node_count, EdgeBatches batches, Direction direction, const Context& context,
                               Repeats rule, NodeRange lists) {
  std::uint64_t edges = 0;
  for (const auto& batch : batches) edges += batch.size();

  BuiltAdjacency built;
  Csr& csr = built.adjacency;
  csr.offsets.assign(std::size_t{node_count} + 1, 0);
  const Buckets buckets = deal_arcs(node_count, edges, batches, direction, lists, csr, context);

  std::vector<std::uint64_t> kept(buckets.count());
  std::vector<std::uint64_t> repeats(buckets.count());
  PerWorker<SortSpace> spaces(context);
  parallel_pieces(context, buckets.count(), 1, [&](std::size_t bucket, std::size_t /*end*/, int worker) {
    std::uint64_t found = 0;
    kept[bucket] = merge_bucket(buckets, bucket, rule, csr, spaces.get(worker), found);
    repeats[bucket] = found;
  });

  std::uint64_t end = 0;
  for (std::size_t bucket = 0; bucket < buckets.count(); end += kept[bucket++]) {
    const std::uint64_t start = buckets.starts[bucket];
    if (start == end || kept[bucket] == 0) continue;
    std::memmove(&csr.targets[end], &csr.targets[start], kept[bucket] * sizeof(NodeId));
    std::memmove(&csr.weights[end], &csr.weights[start], kept[bucket] * sizeof(float));
  }
  csr.allocate_from_lengths();
  const std::uint64_t dealt = buckets.starts.back();
  if (end < dealt / 4 * 3) {
    csr.targets.shrink_to_fit();
    csr.weights.shrink_to_fit();
  }
  built.loops = edges - dealt / 2;
  built.repeats = std::reduce(repeats.begin(), repeats.end()) / (direction == Direction::undirected ? 2 : 1);
  return built;
}

}  // namespace entrain
