// Edge lists (abc, SNAP), read in rounds. In a round the threads parse a block each, looking names up in a table that
// nobody changes, while one of them fetches the next round's blocks. Then one thread numbers the names that were new,
// in the order of the file. So ids follow first appearance for any thread count, and little text is held at a time.
#include <algorithm>
#include <array>
#include <exception>
#include <utility>
#include <vector>

#include "graph/build.h"
#include "graph/name_index.h"
#include "io/edge_rows.h"
#include "io/formats.h"
#include "io/weights.h"
#include "support/parallel.h"

namespace entrain {
namespace {

constexpr std::size_t kBlocksPerThread = 4;
constexpr std::size_t kMostBlocksPerRound = 128;

// The ends of a block's edges are numbered 0, 1, 2... two to an edge.
struct Mention {
  std::string_view name;
  NameIndex::Key key;
  std::uint32_t end;
};

// An edge that --min-weight drops stays until its nodes are numbered.
constexpr float kDropped = -1;

NodeId& node_at(std::vector<Edge>& edges, std::uint32_t end) {
  return end % 2 == 0 ? edges[end / 2].source : edges[end / 2].target;
}

struct ParsedBlock {
  std::vector<Edge> edges;
  std::vector<Mention> new_names;
  std::optional<WeightReader> weights;
  std::exception_ptr failure;  // kept, so that the fault reported is the file's first
};

class EdgeListReader {
 public:
  EdgeListReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), options_(options), context_(context), weights_(source, options) {}

  GraphData read() && {
    std::vector<TextBlock> blocks(1);
    read_first_row(blocks.front());
    read_rounds(std::move(blocks));

    GraphData graph;
    graph.origin.format = "edgelist";
    graph.origin.header = settle_first_row();
    graph.names = std::move(index_).take_names();
    if (graph.origin.header) forget_first_names(graph.names);
    if (graph.names.size() == 0) source_.fail(first_line_, "the file has a header but no edges; check the export");
    weights_.finish(graph.origin, context_);

    BuiltAdjacency built = build_adjacency(graph.names.size(), std::move(batches_), Direction::undirected, context_);
    graph.adjacency = std::move(built.adjacency);
    graph.origin.loops = built.loops;
    graph.origin.repeats = built.repeats;
    return graph;
  }

 private:
  // Leaves in `block` the text after that row.
  void read_first_row(TextBlock& block) {
    while (source_.next(block)) {
      for (std::string_view text = block.text(); !text.empty(); ++block.first_line) {
        const std::string_view line = take_line(text);
        if (is_preamble(line)) continue;
        first_line_ = block.first_line++;
        first_row_ = line;
        block.bytes.erase(block.bytes.begin(), block.bytes.end() - static_cast<std::ptrdiff_t>(text.size()));
        layout_.emplace(source_, first_row_, first_line_, options_);
        const Row row = layout_->split(first_row_, first_line_);
        first_kind_ = judge_first_row(row, options_);
        if (first_kind_ == FirstRow::header) return;
        index_.find_or_add(row.source);
        index_.find_or_add(row.target);
        first_names_ = index_.names().size();
        if (first_kind_ == FirstRow::edge) add_first_edge();
        return;
      }
    }
    source_.fail(0, "the file is empty: it has no edges; check the step that wrote it");
  }

  void add_first_edge() {
    if (const auto weight = weights_.read(layout_->split(first_row_, first_line_).weight, first_line_)) {
      batches_.push_back({Edge{0, first_names_ - 1, *weight}});
    }
  }

  void read_rounds(std::vector<TextBlock> blocks) {
    const std::size_t most_blocks = std::min(kMostBlocksPerRound, kBlocksPerThread * context_.threads());
    std::vector<TextBlock> ahead;
    std::vector<ParsedBlock> parsed(most_blocks);
    // A file of one block is not worth starting threads for.
    const Context one_thread(1);
    for (const Context* context = &one_thread; !blocks.empty(); context = &context_) {
      std::exception_ptr read_failure;
      parallel_for(*context, blocks.size() + 1, 1, [&](std::size_t task) {
        try {
          task == 0 ? fetch(ahead, most_blocks) : parse(blocks[task - 1], parsed[task - 1]);
        } catch (const InputError&) {
          (task == 0 ? read_failure : parsed[task - 1].failure) = std::current_exception();
        }
      });
      for (std::size_t block = 0; block < blocks.size(); ++block) merge(parsed[block]);
      if (read_failure) std::rethrow_exception(read_failure);
      blocks.swap(ahead);
      context_.progress("reading", 0, counted(edge_count_, "edge"));
    }
  }

  void fetch(std::vector<TextBlock>& blocks, std::size_t most) {
    blocks.resize(most);
    std::size_t count = 0;
    while (count < most && source_.next(blocks[count])) ++count;
    blocks.resize(count);
  }

  void parse(const TextBlock& block, ParsedBlock& parsed) const {
    WeightReader weights(source_, options_);
    std::vector<Edge> edges = std::move(parsed.edges);
    edges.clear();
    parsed.new_names.clear();

    // Names wait here while their slots are on the way from memory.
    std::array<Mention, 64> waiting{};
    std::size_t waiting_count = 0;
    const auto look_up_waiting = [&] {
      for (const Mention& mention : std::span(waiting).first(std::exchange(waiting_count, 0))) {
        const NodeId node = node_at(edges, mention.end) = index_.find(mention.name, mention.key);
        if (node == kNoNode) parsed.new_names.push_back(mention);
      }
    };

    std::uint64_t number = block.first_line;
    for (std::string_view text = block.text(); !text.empty(); ++number) {
      const std::string_view line = take_line(text);
      if (is_comment_or_blank(line)) continue;
      const Row row = layout_->split(line, number);
      auto end = static_cast<std::uint32_t>(2 * edges.size());
      edges.push_back({kNoNode, kNoNode, weights.read(row.weight, number).value_or(kDropped)});
      for (const std::string_view name : {row.source, row.target}) {
        const NameIndex::Key key = NameIndex::key(name);
        index_.prefetch(key);
        waiting[waiting_count++] = {name, key, end++};
      }
      if (waiting_count == waiting.size()) look_up_waiting();
    }
    look_up_waiting();
    parsed.edges = std::move(edges);
    parsed.weights = weights;
  }

  void merge(ParsedBlock& parsed) {
    if (parsed.failure) std::rethrow_exception(parsed.failure);
    constexpr std::size_t kAhead = 16;
    const std::vector<Mention>& mentions = parsed.new_names;
    for (std::size_t at = 0; at < mentions.size(); ++at) {
      if (at + kAhead < mentions.size()) index_.prefetch(mentions[at + kAhead].key);
      node_at(parsed.edges, mentions[at].end) = index_.find_or_add(mentions[at].name, mentions[at].key);
    }
    if (first_kind_ != FirstRow::edge && !first_names_recur_) {
      first_names_recur_ = std::ranges::any_of(
          parsed.edges, [&](const Edge& edge) { return std::min(edge.source, edge.target) < first_names_; });
    }
    edge_count_ += parsed.edges.size();
    if (options_.min_weight) std::erase_if(parsed.edges, [](const Edge& edge) { return edge.weight == kDropped; });
    batches_.push_back(parsed.edges);
    weights_.absorb(*parsed.weights);
  }

  bool later_names_are_numbers() const {
    const Names& names = index_.names();
    for (NodeId node = first_names_; node < names.size(); ++node) {
      if (!parse_integer<std::int64_t>(names[node])) return false;
    }
    return names.size() > first_names_;
  }

  // "node1 node2" is an edge in a graph that also has a "node3".
  bool is_numbered_like_first_name() const {
    const auto stem = [](std::string_view name) { return name.substr(0, name.find_last_not_of("0123456789") + 1); };
    const Names& names = index_.names();
    for (NodeId node = first_names_; node < names.size(); ++node) {
      if (stem(names[0]) != names[0] && stem(names[node]) == stem(names[0])) return true;
    }
    return false;
  }

  // Returns whether the first row was a header.
  bool settle_first_row() {
    if (first_kind_ == FirstRow::edge || first_kind_ == FirstRow::header) return first_kind_ == FirstRow::header;
    const bool has_title = !layout_->split(first_row_, first_line_).weight.empty();
    const bool fits_the_rest = first_kind_ == FirstRow::header_if_nodes_are_numbers
                                   ? !later_names_are_numbers()
                                   : !has_title && is_numbered_like_first_name();
    if (first_names_recur_ || fits_the_rest) {
      add_first_edge();
      return false;
    }
    if (index_.names().size() == first_names_) {
      if (has_title) add_first_edge();  // to report the weight, which may be the real fault
      return true;
    }
    context_.warn(source_.located(
        first_line_, "skipped " + in_quotes(first_row_) + " as a header; --header yes or --header no settles it"));
    return true;
  }

  void forget_first_names(Names& names) {
    names.drop_first(first_names_);
    parallel_for(context_, batches_.size(), 16, [&](std::size_t batch) {
      for (Edge& edge : batches_[batch]) edge = {edge.source - first_names_, edge.target - first_names_, edge.weight};
    });
  }

  TextSource& source_;
  const Options& options_;
  const Context& context_;
  std::optional<RowLayout> layout_;
  NameIndex index_;
  WeightReader weights_;
  EdgeBatches batches_;
  std::uint64_t edge_count_ = 0;

  // Whether the first row is a header may be known only at the end. Until then its names are the first nodes.
  std::string first_row_;
  std::uint64_t first_line_ = 0;
  FirstRow first_kind_ = FirstRow::edge;
  NodeId first_names_ = 0;
  bool first_names_recur_ = false;
};

}  // namespace

GraphData read_edge_list(TextSource& source, const Options& options, const Context& context) {
  return EdgeListReader(source, options, context).read();
}

}  // namespace entrain
