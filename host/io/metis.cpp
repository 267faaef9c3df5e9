// METIS's graph file: "nodes edges [fmt [ncon]]", then a line for each node with its neighbours, counted from 1.
#include <fmt/format.h>

#include <bit>
#include <unordered_set>

#include "io/formats.h"
#include "io/graph_builder.h"
#include "support/hash.h"

namespace entrain {
namespace {

struct MetisHeader {
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  std::uint64_t node_fields = 0;  // a size and weights, before the neighbours
  bool edge_weights = false;
};

std::optional<MetisHeader> metis_header_in(std::string_view line) {
  const auto nodes = parse_integer<std::uint64_t>(take_word(line));
  const auto edges = parse_integer<std::uint64_t>(take_word(line));
  const std::string_view flags = take_word(line);
  const std::string_view weights = take_word(line);
  const auto node_weights = weights.empty() ? 1 : parse_integer<std::uint16_t>(weights);
  const bool has_flags = flags.size() <= 3 && flags.find_first_not_of("01") == std::string_view::npos;
  if (!nodes || !edges || !has_flags || !node_weights || !trimmed(line).empty()) return std::nullopt;
  const auto flag = [&](std::size_t place) { return flags.size() > place && flags[flags.size() - 1 - place] == '1'; };
  if (*node_weights > 1 && !flag(1)) return std::nullopt;
  return MetisHeader{*nodes, *edges, (flag(2) ? 1U : 0U) + (flag(1) ? std::max(1U, unsigned{*node_weights}) : 0U),
                     flag(0)};
}

bool is_metis_comment(std::string_view line) { return trimmed(line).starts_with('%'); }

// Reads the opening as METIS, to see how well that goes. The telling sign is that each edge is listed from both ends.
class MetisTrial {
 public:
  explicit MetisTrial(const MetisHeader& header) : header_(header) {}

  // False once more lines would change nothing.
  bool see(std::string_view line) {
    if (trimmed(line).empty() && node_ >= header_.nodes) return true;
    faulty_ |= ++node_ > header_.nodes;
    std::uint64_t width = 0;
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
      const auto number = parse_integer<NodeId>(word);
      const bool is_neighbour =
          width >= header_.node_fields && (!header_.edge_weights || (width - header_.node_fields) % 2 == 0);
      ++width;
      if (is_neighbour && number) see_neighbour(*number);
      has_words_ |= !number && (is_neighbour || !parse_real(word));
    }
    if (width > 0) {
      ++rows_;
      odd_rows_ += static_cast<std::uint64_t>(width == 1 || width > 3);
      uneven_ |= rows_ > 1 && width != last_width_;
      last_width_ = width;
    }
    return !has_words_ && !(faulty_ && rows_ >= 100) && entries_ < 200'000;
  }

  bool is_convincing(bool saw_all, bool is_named_so) const {
    if (has_words_) return false;
    bool sound = !faulty_;
    for (const std::uint64_t pair : unanswered_) sound &= (pair & kNoNode) > node_;
    if (sound && saw_all && answered_ > 0 && answered_ == header_.edges && node_ + 1 >= header_.nodes) return true;
    // The rest also catches a damaged file, which deserves METIS's messages and must not pass as an edge list.
    if (sound && answered_ >= (odd_rows_ > 0 ? 1 : 8)) return true;
    if (sound && !saw_all && (is_named_so || odd_rows_ > 0)) return true;
    return odd_rows_ > 0 && (is_named_so || (uneven_ && 3 * odd_rows_ > rows_ && rows_ >= 5));
  }

 private:
  void see_neighbour(std::uint64_t neighbour) {
    ++entries_;
    if (neighbour == 0 || neighbour > header_.nodes || neighbour == node_) faulty_ = true;
    if (faulty_) return;
    if (neighbour > node_) {
      unanswered_.insert(node_ << 32 | neighbour);
    } else {
      faulty_ = unanswered_.erase(neighbour << 32 | node_) == 0;
      answered_ += static_cast<std::uint64_t>(!faulty_);
    }
  }

  MetisHeader header_;
  std::uint64_t node_ = 0;
  std::unordered_set<std::uint64_t> unanswered_;
  std::uint64_t answered_ = 0;
  std::uint64_t entries_ = 0;
  bool faulty_ = false;
  bool has_words_ = false;

  std::uint64_t rows_ = 0;
  std::uint64_t odd_rows_ = 0;  // those that an edge list can't have
  std::uint64_t last_width_ = 0;
  bool uneven_ = false;
};

class MetisReader {
 public:
  MetisReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), context_(context), builder_(source, options, context) {}

  GraphData read() && {
    source_.for_each_line(context_, [&](std::string_view line, std::uint64_t number) {
      line_ = number;
      if (is_metis_comment(line) || (node_ == node_count_ && trimmed(line).empty())) return;
      node_count_ == 0 ? read_header(line) : read_node(line);
    });
    // The blank line of a last, isolated node is easily lost.
    if (node_ + 1 < node_count_) {
      fail(fmt::format("the file ends after {} of its {}; it may be truncated", node_, counted(node_count_, "node")));
    }
    if (balance_ != 0) {
      source_.fail(0,
                   "in a METIS file each edge is listed from both ends with one weight, but here some are not; "
                   "write it again, or check --format");
    }
    // Writers differ in whether a loop is one entry or two.
    if (header_.edges < pairs_ || header_.edges > pairs_ + loops_) {
      source_.fail(0, fmt::format("the METIS header declares {}, but the file has {}; correct it, or check --format",
                                  counted(header_.edges, "edge"), pairs_ + loops_));
    }
    builder_.note(Arrow::both_ways);
    return std::move(builder_).finish(numbered_from_one(node_count_));
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    source_.fail(line_, cause + " (read as METIS; see --format)");
  }

  void read_header(std::string_view line) {
    const auto header = metis_header_in(line);
    if (!header) fail("expected 'nodes edges [fmt [ncon]]' but found " + in_quotes(line));
    header_ = *header;
    node_count_ = builder_.checked_node_count(header_.nodes, line_);
  }

  void read_node(std::string_view line) {
    if (node_ == node_count_) fail("there are more lines than the " + counted(node_count_, "node") + " declared");
    for (std::uint64_t field = 0; field < header_.node_fields; ++field) {
      if (!parse_real(take_word(line))) fail("the line lacks the node's size or weights, which the header declares");
    }
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
      const NodeId neighbour = numbered_node(source_, word, node_count_, line_);
      const std::string_view weight = header_.edge_weights ? take_word(line) : "";
      if (header_.edge_weights && weight.empty()) fail("the last neighbour has no weight");
      if (neighbour >= node_) builder_.add(node_, neighbour, weight, line_, Arrow::both_ways);
      weigh(neighbour, weight.empty() ? 1 : parse_real(weight).value_or(0));
    }
    ++node_;
  }

  // An edge adds its hash from one end and takes it off from the other, which checks symmetry without any memory.
  void weigh(NodeId neighbour, double weight) {
    const std::uint64_t ends = std::uint64_t{std::min(node_, neighbour)} << 32 | std::max(node_, neighbour);
    const std::uint64_t hash = mix_bits(mix_bits(ends) + std::bit_cast<std::uint64_t>(weight));
    if (neighbour == node_) {
      ++loops_;
    } else {
      balance_ += neighbour > node_ ? hash : -hash;
      pairs_ += static_cast<std::uint64_t>(neighbour > node_);
    }
  }

  TextSource& source_;
  const Context& context_;
  GraphBuilder builder_;
  std::uint64_t line_ = 0;
  MetisHeader header_;
  NodeId node_count_ = 0;
  NodeId node_ = 0;
  std::uint64_t pairs_ = 0;
  std::uint64_t loops_ = 0;
  std::uint64_t balance_ = 0;
};

}  // namespace

bool looks_like_metis(const TextSource& source) {
  std::optional<MetisTrial> trial;
  std::string_view text = source.opening();
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (is_metis_comment(line) || (!trial && trimmed(line).empty())) continue;
    if (!trial) {
      const auto header = metis_header_in(line);
      if (!header || header->nodes < 2) return false;
      trial.emplace(*header);
    } else if (!trial->see(line)) {
      break;
    }
  }
  const std::string extension = extension_of(source.name());
  return trial &&
         trial->is_convincing(text.empty() && source.opening_is_all(), extension == "graph" || extension == "metis");
}

GraphData read_metis(TextSource& source, const Options& options, const Context& context) {
  return MetisReader(source, options, context).read();
}

}  // namespace entrain
