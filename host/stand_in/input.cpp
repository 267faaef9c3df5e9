// Most calls read their file as `entrain cluster` does. One that changes the matrix needs it as it is written, with its
// loops and negative weights.
#include "stand_in/input.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "graph/build.h"
#include "io/read_graph.h"
#include "io/weights.h"
#include "io/write_native.h"
#include "stand_in/graph_functions.h"
#include "support/name_index.h"

namespace entrain::stand_in {
namespace {

bool changes_matrix(const Call& call) {
  return call.input == Input::sif || call.input == Input::etc || call.negated_logarithm == Logarithm::natural ||
         !call.line_transform.is_empty() || !call.matrix_transform.is_empty() || call.keeps_loops || call.loop_factor ||
         call.first_inflation || !call.graph_output.empty() || !call.transformed_output.empty();
}

class WrittenEdges final : public EdgeSink {
 public:
  explicit WrittenEdges(const Call& call) {
    weight_of = [&call](double value) {
      if (call.negated_logarithm != Logarithm::none) {
        const bool is_natural = call.negated_logarithm == Logarithm::natural;
        const bool has_own_cap = !call.line_transform.is_empty() || !call.matrix_transform.is_empty();
        const double cap = has_own_cap ? HUGE_VAL : kLargestNegLog * (is_natural ? std::numbers::ln10 : 1);
        // A negative value has no logarithm, and stays to be refused.
        if (value >= 0) value = std::min(cap, 0 - (is_natural ? std::log(value) : std::log10(value)));
      }
      return call.line_transform(within_float(value));
    };
  }

  void take(std::span<const Edge> edges) override {
    for (const Edge& edge : edges) edge.source == edge.target ? loops_.push_back(edge) : append_edge(batches_, edge);
  }

  void drop_first_nodes(NodeId count) override {
    const auto renumber = [&](EdgeBatch& edges) {
      for (Edge& edge : edges) edge = {edge.source - count, edge.target - count, edge.weight};
    };
    renumber(loops_);
    std::ranges::for_each(batches_, renumber);
  }

  // With a place for each loop.
  Csr matrix(NodeId size, bool is_directed, const Context& context) && {
    std::vector<std::optional<float>> loops(size);
    for (const Edge& loop : loops_) loops[loop.source] = std::max(loops[loop.source], std::optional(loop.weight));
    const Direction direction = is_directed ? Direction::directed : Direction::undirected;
    const Csr edges = build_adjacency(size, std::move(batches_), direction, context).adjacency;
    Csr matrix;
    matrix.targets.reserve(edges.entries() + size);
    matrix.weights.reserve(edges.entries() + size);
    for (NodeId node = 0; node < size; ++node) {
      const std::uint64_t place = edges.arc(node, node);
      for (std::uint64_t arc = edges.offsets[node]; arc <= edges.offsets[node + 1]; ++arc) {
        if (arc == place) matrix.append(node, loops[node].value_or(0));
        if (arc < edges.offsets[node + 1]) matrix.append(edges.targets[arc], edges.weights[arc]);
      }
      matrix.close_list();
    }
    return matrix;
  }

 private:
  EdgeBatches batches_;
  EdgeBatch loops_;
};

// A line is a node, for --sif a relation, and any number of neighbours.
GraphData read_lists(const Call& call, WrittenEdges& edges, const Context& context) {
  TextSource source(call.job.graph, "bytes");
  NameIndex index;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    if (is_comment_or_blank(line)) return;
    const NodeId node = index.find_or_add(take_word(line));
    if (call.input == Input::sif) take_word(line);
    for (std::string_view name = take_word(line); !name.empty(); name = take_word(line)) {
      const std::size_t colon = call.expects_values ? name.find(':', 1) : std::string_view::npos;
      const auto value = colon == std::string_view::npos ? std::nullopt : parse_real(name.substr(colon + 1));
      if (value && !std::isfinite(*value)) source.fail(number, in_quotes(name) + " has no finite weight; correct it");
      const Edge edge{node, index.find_or_add(value ? name.substr(0, colon) : name),
                      edges.weight_of(value.value_or(1))};
      edges.take({&edge, 1});
    }
  });
  if (index.names().size() == 0) source.fail(0, "the file is empty; check the step that wrote it");
  GraphData graph;
  graph.names = std::move(index).take_names();
  return graph;
}

void refuse_negative_weights(const Call& call, const Csr& matrix, const Names& names) {
  for (NodeId node = 0; node < matrix.size(); ++node) {
    matrix.for_each(node, [&](NodeId target, float weight) {
      if (weight >= 0) return;
      throw InputError(fmt::format(
          "{}: the edge from {} to {} ends up with the weight {}; {}-tf 'gq(0)' drops such edges", call.job.graph,
          in_quotes(names[node]), in_quotes(names[target]), weight, call.matrix_transform.is_empty() ? "" : "a last "));
    });
  }
}

void take_matrix(const Csr& matrix, GraphData& graph) {
  graph.origin.directed = true;
  graph.loops.resize(matrix.size());
  for (NodeId node = 0; node < matrix.size(); ++node) {
    matrix.for_each(node, [&](NodeId other, float weight) {
      const auto back = [&, start = node] { return matrix.weights[matrix.arc(other, start)]; };
      if (other == node) {
        graph.loops[node] = weight;
      } else if (weight > 0 || back() > 0) {
        graph.adjacency.append(other, weight);
      }
    });
    graph.adjacency.close_list();
  }
}

}  // namespace

GraphData read_input(const Call& call, MatrixOutputs& outputs, const Context& context) {
  Options options = call.job;
  if (!changes_matrix(call)) {
    if (call.negated_logarithm == Logarithm::decimal) options.transform = "neg-log10";
    return read_graph_data(call.job.graph, options, context);
  }
  if (call.line_transform.has_graph_functions())
    context.warn("-abc-tf passes over a function with '#'; give it to -tf");
  WrittenEdges edges(call);
  const bool has_lists = call.input == Input::sif || call.input == Input::etc;
  GraphData graph =
      has_lists ? read_lists(call, edges, context) : read_graph_data(call.job.graph, options, context, &edges);
  Csr matrix = std::move(edges).matrix(graph.names.size(), graph.origin.directed, context);
  if (outputs.as_read) write_native_graph(graph, matrix, *outputs.as_read);

  context.progress("transforming");
  if (!call.keeps_loops) scale_loops(matrix, 0);
  call.matrix_transform.apply(matrix, context);
  refuse_negative_weights(call, matrix, graph.names);
  if (!call.keeps_loops) set_loops_to_heaviest(matrix);
  if (call.loop_factor) scale_loops(matrix, *call.loop_factor);
  if (call.first_inflation > 0) inflate(matrix, *call.first_inflation, context);
  if (outputs.transformed) write_native_graph(graph, matrix, *outputs.transformed);
  take_matrix(matrix, graph);
  return graph;
}

}  // namespace entrain::stand_in
