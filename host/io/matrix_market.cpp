// NIST's Matrix Market: a banner, a line of sizes, then a line for each entry or the whole matrix by columns.
#include <fmt/format.h>

#include "io/formats.h"
#include "io/node_numbers.h"

namespace entrain {
namespace {

// Of a square matrix: "12 12 20".
bool are_sizes(std::string_view line) {
  const auto rows = parse_integer<std::uint64_t>(take_word(line));
  return rows && parse_integer<std::uint64_t>(take_word(line)) == rows && parse_integer<std::uint64_t>(trimmed(line));
}

class MatrixMarketReader {
 public:
  MatrixMarketReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), context_(context), builder_(source, options, context) {}

  GraphData read() && {
    source_.for_each_line(context_, [&](std::string_view line, std::uint64_t number) {
      line_ = number;
      line = trimmed(line);
      if (line.empty()) return;
      if (!has_banner_ && node_count_ == 0) read_banner(line);
      if (line.front() == '%' || (!has_banner_ && node_count_ == 0 && !are_sizes(line))) return;
      node_count_ == 0 ? read_sizes(line) : read_entry(line);
    });
    if (!has_banner_ && node_count_ == 0) {
      source_.fail(0, "this is not Matrix Market, as it has no '%%MatrixMarket' and no line of sizes; check --format");
    }
    if (node_count_ == 0) fail("the file ends before the matrix's size; it may be truncated, so write it again");
    if (entries_ < declared_entries_) {
      fail(fmt::format("the file ends after {} of its {}; it may be truncated, so write it again", entries_,
                       counted(declared_entries_, "entry", "entries")));
    }
    return std::move(builder_).finish(numbers_->names());
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  void read_banner(std::string_view line) {
    const std::string lower = lower_case(line);
    std::string_view words = lower;
    if (!take_word(words).ends_with("%matrixmarket") || line.front() != '%') return;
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
    numbers_.emplace(source_, node_count_);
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
      row_ = numbers_->node_of(take_word(words), line_);
      column_ = numbers_->node_of(take_word(words), line_);
    }
    const std::string_view value = take_word(words);
    if ((has_banner_ && value.empty() != pattern_) || !words.empty())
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
  std::optional<NodeNumbers> numbers_;
  std::uint64_t declared_entries_ = 0;

  std::uint64_t entries_ = 0;
  NodeId row_ = 0;
  NodeId column_ = 0;
};

}  // namespace

// In an edge list the line of sizes would be a loop on the highest node, whose weight is the count of the other lines.
bool looks_like_bare_matrix_market(const TextSource& source) {
  std::string_view text = source.opening();
  std::string_view sizes;
  while (!text.empty() && (sizes.empty() || sizes.front() == '%')) sizes = trimmed(take_line(text));
  if (!are_sizes(sizes)) return false;
  if (extension_of(source.name()) == "mtx") return true;
  const std::uint64_t nodes = *parse_integer<std::uint64_t>(take_word(sizes));
  take_word(sizes);
  const std::uint64_t declared = *parse_integer<std::uint64_t>(trimmed(sizes));
  std::uint64_t entries = 0;
  bool has_values = false;
  while (!text.empty()) {
    std::string_view line = trimmed(take_line(text));
    if (line.empty()) continue;
    for (int end = 0; end < 2; ++end) {
      if (parse_integer<std::uint64_t>(take_word(line)).value_or(nodes + 1) > nodes) return false;
    }
    has_values |= !line.empty();
    ++entries;
  }
  return source.opening_is_all() ? entries == declared && entries > 2 : entries < declared && !has_values;
}

GraphData read_matrix_market(TextSource& source, const Options& options, const Context& context) {
  return MatrixMarketReader(source, options, context).read();
}

}  // namespace entrain
