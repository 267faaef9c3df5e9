// mcl's native text matrix, as `man mcxio` describes it. Column c lists the arcs that leave node c.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "io/formats.h"
#include "io/graph_builder.h"

namespace entrain {
namespace {

// Words across lines, without comments. "$" is a word even when it touches another.
class Words {
 public:
  Words(TextSource& source, const Context& context)
      : source_(source), context_(context), line_(source.opening_line() - 1) {}

  std::uint64_t line() const { return line_; }

  std::string_view next() {
    while (true) {
      std::string_view word = take_word(rest_of_line_);
      if (word.empty()) {
        next_line();
        continue;
      }
      if (word.size() > 1 && word.back() == '$') {
        word.remove_suffix(1);
        rest_of_line_ = {word.data() + word.size(), rest_of_line_.size() + 1};
      }
      return word;
    }
  }

  void expect(std::string_view wanted) {
    if (const std::string_view word = next(); word != wanted) fail_expecting(in_quotes(wanted), word);
  }

  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  [[noreturn]] void fail_expecting(const std::string& wanted, std::string_view found) const {
    fail(fmt::format("expected {} but found {}; `man mcxio` describes the format", wanted, in_quotes(found)));
  }

  // Reads to the end, which is also where a compressed file's checksum is.
  void skip_rest() {
    while (source_.next(block_)) {
    }
  }

 private:
  void next_line() {
    if (rest_of_block_.empty()) {
      if (!source_.next(block_)) fail("the file ends before its matrix does; it may be truncated, so write it again");
      rest_of_block_ = block_.text();
      context_.progress("reading");
    }
    const std::string_view line = take_line(rest_of_block_);
    rest_of_line_ = line.substr(0, line.find('#'));
    ++line_;
  }

  TextSource& source_;
  const Context& context_;
  TextBlock block_;
  std::string_view rest_of_block_;
  std::string_view rest_of_line_;
  std::uint64_t line_;
};

class MciReader {
 public:
  MciReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), context_(context), words_(source, context), builder_(source, options, context) {}

  GraphData read() && {
    read_header();
    read_domains();
    read_columns();
    words_.skip_rest();
    GraphData graph = native_graph(std::move(builder_), node_count_, std::move(domain_));
    graph.origin.repeats += repeats_;
    return graph;
  }

 private:
  void read_header() {
    if (source_.opening().find("(mclheader") == std::string_view::npos) {
      source_.fail(0, "this is not a native matrix, as no '(mclheader' opens it; for an edge list, mcl needs --abc");
    }
    while (words_.next() != "(mclheader") {
    }
    words_.expect("mcltype");
    words_.expect("matrix");
    words_.expect("dimensions");
    const std::string_view size = words_.next();
    const std::size_t cross = size.find('x');
    const auto rows = parse_integer<std::uint64_t>(size.substr(0, cross));
    const auto columns = parse_integer<std::uint64_t>(size.substr(cross + 1));
    if (cross == std::string_view::npos || !rows || !columns) words_.fail_expecting("dimensions such as 9x9", size);
    if (*rows != *columns) words_.fail("the matrix is not square, so it is not a graph; is it a clustering?");
    node_count_ = builder_.checked_node_count(*rows, words_.line());
    words_.expect(")");
  }

  std::uint64_t index_in(std::string_view word) const {
    const auto index = parse_integer<std::uint64_t>(word);
    if (!index) words_.fail_expecting("an index", word);
    return *index;
  }

  // Empty for 0, 1, 2...
  std::vector<std::uint64_t> read_domain() {
    std::vector<std::uint64_t> ids;
    for (std::string_view word = words_.next(); word != "$"; word = words_.next()) ids.push_back(index_in(word));
    std::ranges::sort(ids);
    if (ids.size() != node_count_ || std::ranges::adjacent_find(ids) != ids.end()) {
      words_.fail(fmt::format("the domain must list {} distinct indices, as the header says", node_count_));
    }
    words_.expect(")");
    if (ids.back() == node_count_ - 1) ids.clear();
    return ids;
  }

  void read_domains() {
    std::vector<std::uint64_t> row_domain;
    for (std::string_view word = words_.next(); word != "(mclmatrix"; word = words_.next()) {
      if (word == "(mcldoms") {
        domain_ = row_domain = read_domain();
      } else if (word == "(mclrows") {
        row_domain = read_domain();
      } else if (word == "(mclcols") {
        domain_ = read_domain();
      } else {
        words_.fail_expecting("'(mclmatrix'", word);
      }
    }
    if (row_domain != domain_) words_.fail("the rows and the columns have different indices, so this is not a graph");
    words_.expect("begin");
  }

  NodeId node_for(std::string_view word) const {
    const std::uint64_t index = index_in(word);
    if (domain_.empty() && index < node_count_) return static_cast<NodeId>(index);
    const auto found = std::ranges::lower_bound(domain_, index);
    if (found == domain_.end() || *found != index) {
      words_.fail(fmt::format("index {} is outside the matrix; check the dimensions and the domain", index));
    }
    return static_cast<NodeId>(found - domain_.begin());
  }

  // As in mcl, the first of a repeated entry or column is the one that counts.
  void read_columns() {
    std::vector<bool> column_seen(node_count_);
    Array<NodeId> last_column_of_row(node_count_, kNoNode);
    for (std::string_view word = words_.next(); word != ")"; word = words_.next()) {
      const NodeId column = node_for(word.substr(0, word.find(':')));
      for (word = words_.next(); word != "$"; word = words_.next()) {
        const std::size_t colon = std::min(word.find(':'), word.size());
        if (colon + 1 == word.size()) words_.fail_expecting("a weight after the colon", word);
        const NodeId row = node_for(word.substr(0, colon));
        const auto weight = builder_.weights().read(word.substr(std::min(colon + 1, word.size())), words_.line());
        if (column_seen[column] || std::exchange(last_column_of_row[row], column) == column) {
          ++repeats_;
        } else if (weight) {
          builder_.add({column, row, *weight}, Arrow::one_way);
        }
      }
      column_seen[column] = true;
    }
    if (repeats_ > 0) context_.warn(source_.located(0, "ignored " + counted(repeats_, "repeated arc")));
  }

  TextSource& source_;
  const Context& context_;
  Words words_;
  GraphBuilder builder_;
  NodeId node_count_ = 0;
  std::vector<std::uint64_t> domain_;
  std::uint64_t repeats_ = 0;
};

}  // namespace

GraphData native_graph(GraphBuilder builder, NodeId size, std::vector<std::uint64_t> domain) {
  Names names;
  for (NodeId node = 0; node < size; ++node) names.push_back(std::to_string(domain.empty() ? node : domain[node]));
  builder.keep_direction_by_default();
  builder.note(Arrow::one_way);
  GraphData graph = std::move(builder).finish(std::move(names));
  graph.native_ids = std::move(domain);
  return graph;
}

GraphData read_mci(TextSource& source, const Options& options, const Context& context) {
  if (source.is_binary()) return read_binary_mci(source, options, context);
  return MciReader(source, options, context).read();
}

}  // namespace entrain
