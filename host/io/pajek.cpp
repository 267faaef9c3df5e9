// Pajek's network and project files: sections that open with a star. Vertices are numbered from 1, and may have labels.
// Infomap's forms may leave out the vertices or their count, and then any number names one.
#include <fmt/format.h>

#include <cctype>

#include "io/entities.h"
#include "io/formats.h"
#include "io/node_labels.h"
#include "io/node_numbers.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

class PajekReader {
 public:
  PajekReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), options_(options), context_(context), builder_(source, options, context) {}

  GraphData read() && {
    const std::string wanted = lower_case(options_.node_names);
    if (!wanted.empty() && wanted != "id" && wanted != "label")
      source_.fail(0, "for Pajek, --node-names is id or label");
    source_.for_each_line(context_, [&](std::string_view line, std::uint64_t number) {
      line_ = number;
      line = trimmed(line);
      if (!line.empty() && line.front() != '%' && line.front() != '#')
        line.front() == '*' ? open_section(line) : read_line(line);
    });
    close_section();
    if (!numbers_) node_count_ = uncounted_.names().size();
    if (node_count_ == 0) source_.fail(0, "the file has no network, which would open with '*Vertices'; check --format");

    std::optional<Names> names;
    if (wanted != "id") names = labels_.names(node_count_, wanted == "label", source_);
    if (!names && wanted.empty()) labels_.warn_if_unused(source_, context_);
    builder_.origin().node_names = names ? "label" : "id";
    if (!names) names = numbers_ ? numbers_->names() : std::move(uncounted_).take_names();
    return std::move(builder_).finish(*std::move(names));
  }

 private:
  enum class Section { skipped, vertices, pairs, lists, matrix };

  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  NodeId take_vertex(std::string_view& line) {
    const std::string_view word = take_word(line);
    if (numbers_) return numbers_->node_of(word, line_);
    const auto number = parse_integer<std::uint64_t>(word);
    if (!number) fail("expected a node's number but found " + in_quotes(word) + "; correct it");
    return uncounted_.find_or_add(std::to_string(*number));
  }

  void open_section(std::string_view line) {
    close_section();
    const std::string word = lower_case(take_word(line));
    if (word == "*network") {
      in_network_ = true;
    } else if (word == "*partition" || word == "*vector" || word == "*permutation" || word == "*cluster" ||
               word == "*hierarchy") {
      in_network_ = false;  // each of these has a *Vertices of its own
    } else if (in_network_ && !past_first_network_) {
      word == "*vertices" ? open_vertices(line) : open_links(word);
    }
  }

  void open_vertices(std::string_view line) {
    if (!numbers_ && !has_vertices_ && uncounted_.names().size() > 0) {
      fail("links come before *Vertices; put that section first");
    }
    if (std::exchange(has_vertices_, true)) {
      past_first_network_ = true;
      context_.warn(source_.located(line_, "the file has several networks, and only the first is read"));
      return;
    }
    section_ = Section::vertices;
    if (line.empty()) return;
    const auto count = parse_integer<std::uint64_t>(take_word(line));
    if (!count) fail("*Vertices must be followed by their number");
    node_count_ = builder_.checked_node_count(*count, line_);
    numbers_.emplace(source_, node_count_);
    first_mode_ = parse_integer<NodeId>(take_word(line)).value_or(0);
    if (first_mode_ > node_count_) fail("the first mode has more vertices than the network; correct the numbers");
  }

  void open_links(const std::string& word) {
    if (is_one_of(word, "*intra *inter *multilayer *states")) {
      fail("this network of Infomap's has layers or states, which are not read; write its links as an edge list");
    }
    if (word == "*arcs" || word == "*edges" || word == "*links") section_ = Section::pairs;
    if (word == "*arcslist" || word == "*edgeslist") section_ = Section::lists;
    if (word == "*matrix") section_ = Section::matrix;
    if (!numbers_ && section_ == Section::matrix)
      fail("a matrix needs '*Vertices' with their number before it; add that");
    if (has_vertices_ && section_ == Section::skipped) {
      fail("the section " + in_quotes(word) + " is not one of Pajek's that are read; remove it");
    }
    arrow_ = word.starts_with("*edges") ? Arrow::both_ways : Arrow::one_way;
    if (word == "*links") arrow_ = Arrow::unstated;
    cells_ = 0;
  }

  void close_section() {
    if (std::exchange(section_, Section::skipped) == Section::matrix && cells_ < matrix_cells()) {
      fail(fmt::format("the matrix ends after {} of its {} entries; it may be truncated", cells_, matrix_cells()));
    }
  }

  void read_line(std::string_view line) {
    if (section_ == Section::vertices) read_vertex(line);
    if (section_ == Section::pairs) read_pair(line);
    if (section_ == Section::matrix) read_cells(line);
    if (section_ != Section::lists) return;
    const NodeId source = take_vertex(line);
    while (!line.empty()) builder_.add(source, take_vertex(line), {}, line_, arrow_);
  }

  void read_vertex(std::string_view line) {
    const NodeId node = take_vertex(line);
    line = trimmed(line);
    if (!line.starts_with('"')) return labels_.add(node, take_word(line), line_);
    // Not every writer escapes a quote inside a label.
    std::size_t end = line.find('"', 1);
    while (end < line.size() - 1 && !is_blank(line[end + 1])) end = line.find('"', end + 1);
    if (end == std::string_view::npos) fail("the label's quote is never closed; correct it");
    labels_.add(node, without_entities(line.substr(1, end - 1)), line_);
  }

  // "[relation:] source target [weight] [time intervals and drawing parameters]"
  void read_pair(std::string_view line) {
    if (std::string_view rest = line; take_word(rest).ends_with(':')) line = rest;
    const NodeId source = take_vertex(line);
    const NodeId target = take_vertex(line);
    std::string_view weight = take_word(line);
    const bool is_parameter =
        !line.empty() && std::isalpha(static_cast<unsigned char>(weight.front())) != 0 && !parse_real(weight);
    if (is_parameter || weight.starts_with('[')) weight = {};
    builder_.add(source, target, weight, line_, arrow_);
  }

  // A two-mode network's matrix has the first mode as rows and the second as columns.
  bool is_two_mode() const { return first_mode_ > 0 && first_mode_ < node_count_; }
  NodeId first_column() const { return is_two_mode() ? first_mode_ : 0; }
  std::uint64_t matrix_width() const { return node_count_ - first_column(); }
  std::uint64_t matrix_cells() const { return matrix_width() * (is_two_mode() ? first_mode_ : node_count_); }

  void read_cells(std::string_view line) {
    for (; !line.empty(); ++cells_) {
      if (cells_ == matrix_cells())
        fail(fmt::format("the matrix has more than its {} entries; check *Vertices", cells_));
      const std::string_view value = take_word(line);
      if (value == "0" || parse_real(value) == 0) continue;
      builder_.add(cells_ / matrix_width(), first_column() + cells_ % matrix_width(), value, line_,
                   is_two_mode() ? Arrow::both_ways : Arrow::one_way);
    }
  }

  TextSource& source_;
  const Options& options_;
  const Context& context_;
  GraphBuilder builder_;
  NodeLabels labels_{"label"};
  std::uint64_t line_ = 0;

  bool in_network_ = true;
  bool past_first_network_ = false;
  Section section_ = Section::skipped;
  Arrow arrow_ = Arrow::unstated;
  bool has_vertices_ = false;
  std::optional<NodeNumbers> numbers_;  // if the file gives their count
  NameIndex uncounted_;
  NodeId node_count_ = 0;
  NodeId first_mode_ = 0;
  std::uint64_t cells_ = 0;
};

}  // namespace

GraphData read_pajek(TextSource& source, const Options& options, const Context& context) {
  return PajekReader(source, options, context).read();
}

}  // namespace entrain
