// A table's first rows settle its delimiter, its head, its columns and its decimal mark. Then it is read.
#include "io/decimal_marks.h"
#include "io/doubts.h"
#include "io/formats.h"
#include "io/table/column_names.h"
#include "io/table/layout.h"
#include "io/table/matrix.h"

namespace entrain {
namespace {

// They would pass for a title or a header. Returns how many there were.
std::uint64_t skip_opening_lone_names(TextSource& source) {
  std::uint64_t count = 0;
  Unescaped unescaped;
  Cells cells;
  for (std::string_view rest = source.opening(); !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (is_comment_or_blank(line)) continue;
    split_cells(line, {kTabOrSpaces, Quoting::none, false}, unescaped, cells);
    if (cells.size() > 1) {
      source.skip(line.data() - source.opening().data());
      return count;
    }
    ++count;
  }
  source.fail(0, "the file is empty: it has no edges; check the step that wrote it");
}

class TableReader {
 public:
  TableReader(TextSource& source, const Options& options, const Context& context)
      : source_(source),
        options_(options),
        context_(context),
        lone_names_(options.format == "mcl-abc" ? skip_opening_lone_names(source) : 0),
        sample_(sample_table(source, options)),
        builder_(source, options, context) {}

  GraphData read() && {
    if (sample_.rows.empty()) {
      source_.fail(
          0, sample_.has_open_quote ? kOpenQuote : "the file is empty: it has no edges; check the step that wrote it");
    }
    for (const SampleRow& row : sample_.rows) {
      if (row.cells.size() > kMostColumns)
        source_.fail(row.line, "the line is past the limit of " + counted(kMostColumns, "column"));
    }
    builder_.origin().delimiter = delimiter_name(sample_);
    TableHead head = find_head(sample_, options_);
    TableLayout layout;
    layout.dialect = sample_.dialect;
    const bool is_tools = recognise_tool(source_, sample_, options_, head, layout);
    const auto shape = is_tools ? std::nullopt : find_matrix(source_, sample_, head, options_);
    return shape ? read_as_matrix(*shape) : read_as_edges(head, layout, is_tools);
  }

 private:
  GraphData read_as_matrix(const MatrixShape& shape) {
    builder_.origin().format = "matrix";
    builder_.origin().header = shape.has_header;
    find_decimal_mark(shape.titles + (shape.has_header ? 1 : 0), shape.has_row_names ? 1 : 0, kNoColumn);
    skip_rows(shape.titles, shape.titles);
    return read_matrix(source_, sample_.dialect, shape, std::move(builder_), context_);
  }

  GraphData read_as_edges(const TableHead& head, TableLayout& layout, bool is_tools) {
    Origin& origin = builder_.origin();
    choose_columns(source_, sample_, head, options_, context_, layout, origin);
    if (layout.format.empty()) layout.format = plain_format(head);
    layout.skips_lone_names = options_.format == "mcl-abc";
    layout.warns_of_hashes = options_.format == "auto" && !is_tools;
    if (layout.warns_of_hashes && head.names.empty()) warn_of_comment_like_edge();
    origin.format = layout.format;
    origin.header = head.first_row > head.titles;
    if (layout.kind == RowKind::blast && bare_word(origin.weight_column) == "evalue")
      builder_.weights().expect_e_values();
    if (!head.names.empty() || layout.dialect.is_punctuated()) builder_.weights().expect_on_every_edge();
    if (layout.weight != kNoColumn) find_decimal_mark(head.first_row, layout.weight, layout.weight + 1);
    const bool may_be_header =
        options_.header == "auto" && !origin.header && !is_tools && layout.direction == kNoColumn;
    skip_rows(head.titles, head.first_row);
    GraphData graph = read_edge_rows(source_, layout, may_be_header, std::move(builder_), context_);
    const bool ends_are_stated = !options_.source_column.empty() && !options_.target_column.empty();
    if (!is_tools && !ends_are_stated && !layout.skips_lone_names)
      doubt_node_columns(source_, graph, sample_.width > 3, context_);
    return graph;
  }

  void warn_of_comment_like_edge() const {
    const std::string_view comment = comment_like_edge(sample_);
    if (comment.empty()) return;
    context_.warn(
        source_.located(0, "took " + in_quotes(comment) + " for a comment; if it is an edge, give --format tsv"));
  }

  std::string plain_format(const TableHead& head) const {
    if (sample_.dialect.is_punctuated()) return "csv";
    return options_.format == "tsv" || (sample_.dialect.delimiter == '\t' && !head.names.empty()) ? "tsv" : "edgelist";
  }

  void find_decimal_mark(std::size_t first_row, std::size_t first_column, std::size_t end_column) {
    if (options_.decimal != "auto" || options_.format == "mcl-abc") return;
    DecimalEvidence evidence;
    for (const SampleRow& row : sample_.rows_from(first_row)) {
      for (std::size_t at = first_column; at < std::min(end_column, row.cells.size()); ++at)
        evidence.see(row.cells[at]);
    }
    const bool among_semicolons = sample_.dialect.delimiter == ';';
    // That makes "1.234" an error which asks for --decimal.
    if (evidence.shows_commas(among_semicolons) || (among_semicolons && evidence.points_may_group())) {
      builder_.weights().expect_decimal_commas();
    }
  }

  // The sample's cells are gone after this.
  void skip_rows(std::size_t titles, std::size_t count) {
    builder_.origin().dropped_rows = titles + lone_names_;
    if (titles > 0) {
      context_.warn(
          source_.located(sample_.rows[0].line, "skipped " + counted(titles, "line") + " above the table, from " +
                                                    in_quotes(sample_.rows[0].text) + "; --header no skips none"));
    }
    const std::string_view opening = source_.opening();
    // What follows a header is left to the reader, which warns of a comment that may be a row.
    const char* start =
        count > titles ? std::to_address(sample_.rows[count - 1].text.end()) : sample_.rows[count].text.data();
    source_.skip(start - opening.data());
  }

  TextSource& source_;
  const Options& options_;
  const Context& context_;
  std::uint64_t lone_names_;
  TableSample sample_;
  GraphBuilder builder_;
};

}  // namespace

GraphData read_table(TextSource& source, const Options& options, const Context& context) {
  source.skip_blocks_of_comments('%');
  return TableReader(source, options, context).read();
}

}  // namespace entrain
