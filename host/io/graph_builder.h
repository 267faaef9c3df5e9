// Where every reader puts its edges, so that weights, direction and repeats follow the same rules in each format.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "graph/build.h"
#include "io/edge_sink.h"
#include "io/weights.h"

namespace entrain {

// What a file says of an edge's direction.
enum class Arrow { unstated, one_way, both_ways };

class GraphBuilder {
 public:
  GraphBuilder(const TextSource& source, const Options& options, const Context& context);

  WeightReader& weights() { return weights_; }
  const WeightReader& weights() const { return weights_; }
  Origin& origin() { return origin_; }

  void keep_direction_by_default() { directed_ = options_.direction != "undirected"; }
  // Whether such an edge must be added once in each direction.
  bool is_two_arcs(Arrow arrow) const { return directed_ && arrow == Arrow::both_ways; }

  // Refuses a header's claim before anything is allocated for it: isolated nodes take no room in the file.
  NodeId checked_node_count(std::uint64_t declared, std::uint64_t line) const;

  void note(Arrow arrow) {
    has_one_way_ |= arrow == Arrow::one_way;
    has_both_ways_ |= arrow == Arrow::both_ways;
  }

  void add(const Edge& edge, Arrow arrow) {
    note(arrow);
    keep(edge);
    if (is_two_arcs(arrow) && edge.source != edge.target) keep({edge.target, edge.source, edge.weight});
  }

  void add(NodeId source, NodeId target, std::string_view weight, std::uint64_t line, Arrow arrow) {
    if (const auto value = weights_.read(weight, line)) add({source, target, *value}, arrow);
  }

  // Edges whose weights and arrows the reader has dealt with.
  void add_batch(std::span<const Edge> edges);
  // Renumbers all the edges, none of which may touch these nodes.
  void drop_first_nodes(NodeId count);

  GraphData finish(Names names) &&;

 private:
  void keep(const Edge& edge) { sink_ == nullptr ? append_edge(batches_, edge) : sink_->take({&edge, 1}); }

  const TextSource& source_;
  const Options& options_;
  const Context& context_;
  EdgeSink* sink_;
  WeightReader weights_;
  Origin origin_;
  EdgeBatches batches_;
  bool directed_;
  bool has_one_way_ = false;
  bool has_both_ways_ = false;
};

// "1", "2", "3"...
Names numbered_from_one(NodeId count);

// The node that `word` stands for in a format that numbers them from 1 to `count`.
[[noreturn]] void fail_node_number(const TextSource& source, std::string_view word, NodeId count, std::uint64_t line);
inline NodeId numbered_node(const TextSource& source, std::string_view word, NodeId count, std::uint64_t line) {
  const NodeId number = parse_integer<NodeId>(word).value_or(0);
  if (number == 0 || number > count) fail_node_number(source, word, count, line);
  return number - 1;
}

}  // namespace entrain
