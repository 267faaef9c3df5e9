// A sorted symmetric matrix is already a graph, so it is only copied. Anything else is built like a file's edges.
#include "python/arrays.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "graph/build.h"
#include "graph/distance_weights.h"
#include "io/doubts.h"
#include "io/read_graph.h"
#include "support/hash.h"
#include "support/parallel.h"

namespace entrain::python {
namespace {

constexpr std::size_t kEdgesPerPiece = 1 << 16;
constexpr std::size_t kRowsPerPiece = 1 << 10;

void require_consistent(bool condition) {
  if (!condition) throw InputError("the graph's arrays don't fit together: a length or an index is out of range");
}

void build_into(GraphData& graph, NodeId node_count, EdgeBatches batches, const Options& options,
                const Context& context) {
  graph.origin.directed = options.direction == "directed";
  const Direction direction = graph.origin.directed ? Direction::directed : Direction::undirected;
  BuiltAdjacency built =
      build_adjacency(node_count, std::move(batches), direction, context, repeats_named(options.repeats));
  graph.adjacency = std::move(built.adjacency);
  graph.origin.loops += built.loops;
  graph.origin.repeats = built.repeats;
}

// What was seen in a piece of rows.
struct CopiedRows {
  std::uint64_t kept = 0;
  std::uint64_t loops = 0;
  std::uint64_t dropped = 0;
  bool sorted = true;
  // The hashes of the entries above the diagonal, less those below. Looking up each entry's mirror would miss the cache
  // every time; this sum is 0 for a symmetric matrix, and for any other with a chance of 2^-64.
  std::uint64_t imbalance = 0;
};

std::uint64_t hash_of_entry(NodeId row, NodeId column, float weight) {
  const std::uint64_t ends = std::uint64_t{std::min(row, column)} << 32 | std::max(row, column);
  return mix_bits(mix_bits(ends) + std::bit_cast<std::uint32_t>(weight));
}

// Packs the rows' edges from offsets[begin] on, and notes their lengths.
CopiedRows copy_rows(NodeId begin, NodeId end, std::span<const std::uint64_t> offsets, std::span<const NodeId> targets,
                     std::span<const float> weights, Csr& csr) {
  CopiedRows seen;
  const NodeId node_count = csr.size();
  std::uint64_t to = offsets[begin];
  for (NodeId row = begin; row < end; ++row) {
    const std::uint64_t first = to;
    std::int64_t previous = -1;
    for (std::uint64_t at = offsets[row], last = offsets[row + 1]; at < last; ++at) {
      const NodeId column = targets[at];
      const float weight = weights[at];
      require_consistent(column < node_count);
      seen.sorted &= column > std::exchange(previous, column);
      if (weight > 0 && column != row) {
        const std::uint64_t hash = hash_of_entry(row, column, weight);
        seen.imbalance += column > row ? hash : -hash;
        csr.targets[to] = column;
        csr.weights[to++] = weight;
      } else if (std::isnan(weight)) {
        ++seen.dropped;
      } else if (weight > 0) {
        ++seen.loops;
      }
    }
    csr.offsets[row + 1] = to - first;
  }
  seen.kept = to - offsets[begin];
  return seen;
}

EdgeBatches edges_of(const Csr& rows, const Context& context) {
  EdgeBatches batches(rows.size() / kRowsPerPiece + 1);
  parallel_pieces(context, rows.size(), kRowsPerPiece, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    EdgeBatch edges;
    edges.reserve(rows.offsets[end] - rows.offsets[begin]);
    for (auto row = static_cast<NodeId>(begin); row < end; ++row) {
      rows.for_each(row, [&](NodeId column, float weight) { edges.push_back({row, column, weight}); });
    }
    batches[begin / kRowsPerPiece] = std::move(edges);
  });
  return batches;
}

}  // namespace

GraphData graph_of_edges(NodeId node_count, std::span<const NodeId> sources, std::span<const NodeId> targets,
                         std::span<const float> weights, const Options& options, const Context& context) {
  require_consistent(node_count <= kMaxNodes && targets.size() == sources.size());
  require_consistent(weights.empty() || weights.size() == sources.size());
  EdgeBatches batches(sources.size() / kEdgesPerPiece + 1);
  parallel_pieces(context, sources.size(), kEdgesPerPiece, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    EdgeBatch edges;
    edges.reserve(end - begin);
    for (std::size_t at = begin; at < end; ++at) {
      const Edge edge{sources[at], targets[at], weights.empty() ? 1 : weights[at]};
      require_consistent(edge.source < node_count && edge.target < node_count);
      if (!std::isnan(edge.weight)) edges.push_back(edge);
    }
    batches[begin / kEdgesPerPiece] = std::move(edges);
  });

  GraphData graph;
  graph.origin.format = "edges";
  graph.origin.weighted = !weights.empty();
  graph.origin.below_min_weight = sources.size();
  for (const EdgeBatch& batch : batches) graph.origin.below_min_weight -= batch.size();
  graph.origin.zero_weights = std::ranges::count(weights, 0.0F);
  if (reads_distances(options)) {
    graph.origin.past_max_distance = graph.origin.below_min_weight;
    graph.origin.below_min_weight = weigh_distances(batches, node_count, options);
  }
  build_into(graph, node_count, std::move(batches), options, context);
  return graph;
}

GraphData graph_of_rows(std::span<const std::uint64_t> offsets, std::span<const NodeId> targets,
                        std::span<const float> weights, const Options& options, const Context& context) {
  require_consistent(!offsets.empty() && offsets.size() - 1 <= kMaxNodes && std::ranges::is_sorted(offsets));
  require_consistent(offsets.back() <= targets.size() && weights.size() == targets.size());
  GraphData graph;
  graph.origin.format = "matrix";
  graph.origin.weighted = true;
  graph.origin.directed = options.direction == "directed";
  Csr& csr = graph.adjacency;
  csr.offsets.assign(offsets.size(), 0);
  csr.targets.resize(offsets.back());
  csr.weights.resize(offsets.back());

  std::vector<CopiedRows> pieces((csr.size() + kRowsPerPiece - 1) / kRowsPerPiece);
  parallel_pieces(context, csr.size(), kRowsPerPiece, [&](std::size_t begin, std::size_t end, int /*worker*/) {
    pieces[begin / kRowsPerPiece] = copy_rows(begin, end, offsets, targets, weights, csr);
  });
  std::uint64_t kept = 0;
  std::uint64_t imbalance = 0;
  for (std::size_t piece = 0; piece < pieces.size(); kept += pieces[piece++].kept) {
    const CopiedRows& seen = pieces[piece];
    if (const std::uint64_t start = offsets[piece * kRowsPerPiece]; start != kept) {
      std::copy_n(csr.targets.data() + start, seen.kept, csr.targets.data() + kept);
      std::copy_n(csr.weights.data() + start, seen.kept, csr.weights.data() + kept);
    }
    imbalance += seen.imbalance;
    graph.origin.loops += seen.loops;
    graph.origin.below_min_weight += seen.dropped;
  }
  csr.allocate_from_lengths();

  if (imbalance == 0 && options.repeats != "sum" && std::ranges::all_of(pieces, &CopiedRows::sorted)) return graph;
  const NodeId node_count = csr.size();
  EdgeBatches batches = edges_of(std::exchange(csr, {}), context);
  build_into(graph, node_count, std::move(batches), options, context);
  return graph;
}

Graph named_graph(GraphData graph, const std::vector<std::string>& names, const Origin& told, const Options& options,
                  const Context& context) {
  require_consistent(names.empty() || names.size() == graph.adjacency.size());
  for (NodeId node = 0; node < graph.adjacency.size(); ++node) {
    graph.names.push_back(names.empty() ? std::to_string(node) : names[node]);
  }
  graph.origin.source_column = told.source_column;
  graph.origin.target_column = told.target_column;
  graph.origin.weight_column = told.weight_column;
  graph.origin.warnings = told.warnings;
  if (options.transform == "neg-log10") graph.origin.transform = "neg-log10";
  if (reads_distances(options)) graph.origin.transform = "distance";
  if (const std::string doubt = doubt_about_weights(graph, options); !doubt.empty()) {
    context.warn(doubt);
    graph.origin.warnings.push_back(doubt);
  }
  reduce_graph(graph, options, context);
  return std::move(graph).into_graph();
}

}  // namespace entrain::python
