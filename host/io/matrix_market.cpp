// NIST's Matrix Market: a banner, a line of sizes, then a line for each entry or the whole matrix by columns.
#include <fmt/core.h>

#include "io/formats.h"
#include "io/graph_builder.h"

namespace entrain {
namespace {

class MatrixMarketReader {
 public:
  MatrixMarketReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), context_(context), builder_(source, options, context) {}

  GraphData read() && {
    source_.for_each_line(context_, [&](std::string_view line, std::uint64_t number) {
      line_ = number;
      line = trimmed(line);
      if (line.empty()) return;
      if (!has_banner_) return read_banner(line);
      if (line.front() == '%') return;
      node_count_ == 0 ? read_sizes(line) : read_entry(line);
    });
    if (!has_banner_) source_.fail(0, "this is not Matrix Market, as no '%%MatrixMarket' opens it; check --format");
    if (node_count_ == 0) fail("the file ends before the matrix's size; it may be truncated, so write it again");
    if (entries_ < declared_entries_) {
      fail(fmt::format("the file ends after {} of its {}; it may be truncated, so write it again", entries_,
                       counted(declared_entries_, "entry", "entries")));
    }
    return std::move(builder_).finish(numbered_from_one(node_count_));
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  void read_banner(std::string_view line) {
    const std::string lower = lower_case(line);
    std::string_view words = lower;
    if (!take_word(words).ends_with("%matrixmarket")) return;
    has_banner_ = true;
    const std::string_view object = take_word(words);
    const std::string_view layout = take_word(words);
    const std::string_view field = take_word(words);
    const std::string_view symmetry = take_word(words);
    if (field == "complex") fail("the entries are complex, which a weight can't be; write their magnitudes instead");
    dense_ = layout == "array";
    pattern_ = field == "pattern";
    skew_ = symmetry == "skew-symmetric";
    triangular_ = skew_ || symmetry == "symmetric" || symmetry == "hermitian";
    const bool has_values = field == "real" || field == "double" || field.ends_with("integer");
    if (object != "matrix" || !(dense_ || layout == "coordinate") || !(has_values || (pattern_ && !dense_)) ||
        !(triangular_ || symmetry == "general")) {
      fail("expected a banner such as '%%MatrixMarket matrix coordinate real general' but found " + in_quotes(line));
    }
  }

  void read_sizes(std::string_view line) {
    std::string_view words = line;
    const auto rows = parse_integer<std::uint64_t>(take_word(words));
    const auto columns = parse_integer<std::uint64_t>(take_word(words));
    const auto entries = dense_ ? 0 : parse_integer<std::uint64_t>(take_word(words));
    if (!rows || !columns || !entries || !words.empty()) {
      fail(fmt::format("expected the counts of rows{} but found {}", dense_ ? " and columns" : ", columns and entries",
                       in_quotes(line)));
    }
    if (*rows != *columns) {
      fail(fmt::format("the matrix is {} by {}, but a graph's is square; write a two-mode graph as an edge list", *rows,
                       *columns));
    }
    node_count_ = builder_.checked_node_count(*rows, line_);
    declared_entries_ = *entries;
    if (dense_) declared_entries_ = triangular_ ? *rows * (skew_ ? *rows - 1 : *rows + 1) / 2 : *rows * *rows;
    row_ = first_row();
  }

  NodeId first_row() const { return triangular_ ? column_ + static_cast<NodeId>(skew_) : 0; }

  void read_entry(std::string_view line) {
    if (++entries_ > declared_entries_) {
      fail("there are more than the " + counted(declared_entries_, "entry", "entries") +
           " declared; correct the size line");
    }
    std::string_view words = line;
    if (!dense_) {
      row_ = numbered_node(source_, take_word(words), node_count_, line_);
      column_ = numbered_node(source_, take_word(words), node_count_, line_);
    }
    const std::string_view value = take_word(words);
    if (value.empty() != pattern_ || !words.empty())
      fail("the entry " + in_quotes(line) + " doesn't fit the banner; correct one of them");
    if (!dense_ || parse_real(value) != 0) add_entry(value);
    if (dense_ && ++row_ == node_count_) {
      ++column_;
      row_ = first_row();
    }
  }

  void add_entry(std::string_view value) {
    builder_.add(row_, column_, value, line_, triangular_ && !skew_ ? Arrow::both_ways : Arrow::one_way);
    if (!skew_) return;
    const std::string negated = pattern_ ? "" : fmt::format("{}", 0 - parse_real(value).value_or(0));
    builder_.add(column_, row_, negated, line_, Arrow::one_way);
  }

  TextSource& source_;
  const Context& context_;
  GraphBuilder builder_;
  std::uint64_t line_ = 0;

  bool has_banner_ = false;
  bool dense_ = false;
  bool pattern_ = false;
  bool triangular_ = false;
  bool skew_ = false;
  NodeId node_count_ = 0;
  std::uint64_t declared_entries_ = 0;

  std::uint64_t entries_ = 0;
  NodeId row_ = 0;
  NodeId column_ = 0;
};

}  // namespace

GraphData read_matrix_market(TextSource& source, const Options& options, const Context& context) {
  return MatrixMarketReader(source, options, context).read();
}

}  // namespace entrain
