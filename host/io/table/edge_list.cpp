// Edge tables, read in rounds. In a round the threads parse a block each, looking names up in a table that
// nobody changes, while one of them fetches the next round's blocks. Then one thread numbers the names that were new,
// in the order of the file. So ids follow first appearance for any thread count, and little text is held at a time.
#include <algorithm>
#include <array>
#include <exception>
#include <limits>
#include <utility>
#include <vector>

#include "io/table/first_row.h"
#include "io/table/records.h"
#include "io/table/rows.h"
#include "support/name_index.h"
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

// An edge that is dropped stays until its nodes are numbered.
constexpr float kDropped = -std::numeric_limits<float>::infinity();

NodeId& node_at(EdgeBatch& edges, std::uint32_t end) {
  return end % 2 == 0 ? edges[end / 2].source : edges[end / 2].target;
}

struct RowTally {
  std::uint64_t rows = 0;
  std::uint64_t dropped = 0;
  std::uint64_t hashed = 0;  // lines that start with '#' but are shaped like rows
  std::uint64_t first_hashed = 0;
  std::array<bool, 3> arrows{};

  void note_hashed(std::uint64_t line) {
    if (hashed++ == 0) first_hashed = line;
  }

  void add(const RowTally& later) {
    if (hashed == 0) first_hashed = later.first_hashed;
    rows += later.rows;
    dropped += later.dropped;
    hashed += later.hashed;
    for (std::size_t at = 0; at < arrows.size(); ++at) arrows[at] |= later.arrows[at];
  }
};

struct ParsedBlock {
  EdgeBatch edges;
  std::vector<Mention> new_names;
  bool preceded_names = false;  // it was parsed while the index was empty
  Unescaped unescaped;
  RowTally tally;
  std::optional<WeightReader> weights;
  std::exception_ptr failure;  // kept, so that the fault reported is the file's first
};

class EdgeListReader {
 public:
  EdgeListReader(TextSource& source, const TableLayout& layout, GraphBuilder builder, const Context& context)
      : source_(source),
        records_(source, layout.dialect),
        layout_(layout),
        context_(context),
        builder_(std::move(builder)),
        fresh_weights_(builder_.weights()) {}

  GraphData read(bool may_be_header) && {
    std::vector<TextBlock> blocks(1);
    if (!records_.next(blocks.front())) blocks.clear();
    if (may_be_header && !blocks.empty()) set_first_row_aside(blocks.front());
    read_rounds(std::move(blocks));

    Names names = std::move(index_).take_names();
    if (first_ && first_->is_header(names, tally_.rows, source_, context_)) {
      builder_.origin().header = true;
      names.drop_first(first_->name_count);
      builder_.drop_first_nodes(first_->name_count);
    } else if (first_ && first_->kind != FirstRow::edge) {
      add_first_edge();
    }
    if (names.size() == 0) source_.fail(0, "the file has a header but no edges; check the export");
    report_tally();
    return std::move(builder_).finish(std::move(names));
  }

 private:
  void set_first_row_aside(TextBlock& block) {
    std::string_view text = block.text();
    const std::uint64_t line = block.first_line;
    const std::string_view record = take_whole_record(text, layout_.dialect, block.first_line);
    Unescaped unescaped;
    const Row row = RowReader(source_, layout_, unescaped).read(record, line);
    first_.emplace(row, record, line, layout_.dialect);
    if (record.starts_with('#')) tally_.note_hashed(line);
    index_.find_or_add(row.source);
    index_.find_or_add(row.target);
    if (first_->kind == FirstRow::edge) add_first_edge();
    block.bytes.erase(block.bytes.begin(), block.bytes.end() - static_cast<std::ptrdiff_t>(text.size()));
  }

  void add_first_edge() { builder_.add(0, first_->name_count - 1, first_->weight, first_->line, layout_.arrow); }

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
      context_.progress("reading", 0, counted(tally_.rows, "edge"));
    }
  }

  void fetch(std::vector<TextBlock>& blocks, std::size_t most) {
    blocks.resize(most);
    std::size_t count = 0;
    while (count < most && records_.next(blocks[count])) ++count;
    blocks.resize(count);
  }

  void parse(const TextBlock& block, ParsedBlock& parsed) const {
    WeightReader weights = fresh_weights_;
    RowTally tally;
    EdgeBatch edges = std::move(parsed.edges);
    edges.clear();
    parsed.new_names.clear();
    parsed.preceded_names = index_.names().size() == 0;
    parsed.unescaped.clear();
    RowReader rows(source_, layout_, parsed.unescaped);

    // Names wait here while their slots are on the way from memory.
    std::array<Mention, 64> waiting{};
    std::size_t waiting_count = 0;
    const auto look_up_waiting = [&] {
      for (const Mention& mention : std::span(waiting).first(std::exchange(waiting_count, 0))) {
        const NodeId node = node_at(edges, mention.end) = index_.find(mention.name, mention.key);
        if (node == kNoNode) parsed.new_names.push_back(mention);
      }
    };
    // Field by field: a copy of the whole would stall on the stores that had just made it.
    const auto wait = [&](std::string_view name, std::uint32_t end) {
      const NameIndex::Key key = index_.key(name);
      index_.fetch(key);
      Mention& mention = waiting[waiting_count++];
      mention.name = name;
      mention.key.head = key.head;
      mention.key.tail = key.tail;
      mention.end = end;
    };
    const auto add = [&](std::string_view source, std::string_view target, float weight) {
      const auto end = static_cast<std::uint32_t>(2 * edges.size());
      edges.emplace_back().weight = weight;
      wait(source, end);
      wait(target, end + 1);
      if (waiting_count == waiting.size()) look_up_waiting();
    };

    const bool is_one_arc = !builder_.is_two_arcs(layout_.arrow);
    std::uint64_t next_line = block.first_line;
    for (std::string_view text = block.text(); !text.empty();) {
      const std::uint64_t line = next_line;
      const std::string_view record = take_whole_record(text, layout_.dialect, next_line);
      if (is_comment_or_blank(record) && skips(record, line, tally)) continue;
      if (PlainRow plain; is_one_arc && rows.read_plain(record, plain)) {
        ++tally.rows;
        add(plain.source, plain.target, weights.read(plain.weight, line).value_or(kDropped));
        continue;
      }
      const Row row = rows.read(record, line);
      if (row.holds != Row::Holds::edge) {
        tally.dropped += static_cast<std::uint64_t>(row.holds != Row::Holds::nothing);
        if (row.holds == Row::Holds::only_nodes) add(row.source, row.target, kDropped);
        continue;
      }
      ++tally.rows;
      tally.arrows[static_cast<int>(row.arrow)] = true;
      const float weight = weights.read(row.weight, line).value_or(kDropped);
      add(row.source, row.target, weight);
      if (builder_.is_two_arcs(row.arrow) && row.source != row.target) add(row.target, row.source, weight);
    }
    look_up_waiting();
    parsed.edges = std::move(edges);
    parsed.weights = weights;
    parsed.tally = tally;
  }

  // For a line that is blank or starts with '#'.
  bool skips(std::string_view record, std::uint64_t line, RowTally& tally) const {
    if (!hash_may_start_name(record, layout_.dialect.delimiter)) return true;
    tally.note_hashed(line);
    return !layout_.dialect.hash_starts_names;
  }

  void merge(ParsedBlock& parsed) {
    if (parsed.failure) std::rethrow_exception(parsed.failure);
    constexpr std::size_t kAhead = 16;
    const std::vector<Mention>& mentions = parsed.new_names;
    const bool keys_are_void = parsed.preceded_names;
    for (std::size_t at = 0; at < mentions.size(); ++at) {
      if (at + kAhead < mentions.size()) index_.fetch(mentions[at + kAhead].key);
      const std::string_view name = mentions[at].name;
      node_at(parsed.edges, mentions[at].end) =
          index_.find_or_add(name, keys_are_void ? index_.key(name) : mentions[at].key);
    }
    if (first_ && first_->kind != FirstRow::edge && !first_->names_recur) {
      first_->names_recur = std::ranges::any_of(
          parsed.edges, [&](const Edge& edge) { return std::min(edge.source, edge.target) < first_->name_count; });
    }
    if (parsed.tally.dropped > 0 || parsed.weights->drops_edges()) {
      std::erase_if(parsed.edges, [](const Edge& edge) { return edge.weight == kDropped; });
    }
    builder_.add_batch(parsed.edges);
    builder_.weights().absorb(*parsed.weights);
    tally_.add(parsed.tally);
  }

  void report_tally() {
    builder_.origin().dropped_rows += tally_.dropped;
    if (layout_.direction == kNoColumn) builder_.note(layout_.arrow);
    for (const Arrow arrow : {Arrow::one_way, Arrow::both_ways}) {
      if (tally_.arrows[static_cast<int>(arrow)]) builder_.note(arrow);
    }
    if (layout_.skips_lone_names && builder_.origin().dropped_rows > 0) {
      context_.warn(source_.located(0, "left out " + counted(builder_.origin().dropped_rows, "line") +
                                           " with a name alone, as mcl does; write the name twice to keep its node"));
    }
    if (tally_.hashed == 0 || !layout_.warns_of_hashes) return;
    const std::string lines = counted(tally_.hashed, "line") + " starting with '#'";
    context_.warn(source_.located(tally_.first_hashed,
                                  layout_.dialect.hash_starts_names
                                      ? "took " + lines + " for edges; a comment needs a space after its '#'"
                                      : "took " + lines + " for comments; if they are edges, give --format tsv"));
  }

  TextSource& source_;
  RecordSource records_;
  const TableLayout& layout_;
  const Context& context_;
  GraphBuilder builder_;
  WeightReader fresh_weights_;  // knows the rules, and has counted nothing
  NameIndex index_;
  RowTally tally_;
  std::optional<DoubtfulRow> first_;
};

}  // namespace

GraphData read_edge_rows(TextSource& source, const TableLayout& layout, bool may_be_header, GraphBuilder builder,
                         const Context& context) {
  return EdgeListReader(source, layout, std::move(builder), context).read(may_be_header);
}

}  // namespace entrain
