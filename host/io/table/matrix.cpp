#include "io/table/matrix.h"

#include <fmt/format.h>

#include "io/matrix_entries.h"
#include "io/table/records.h"
#include "support/name_index.h"

namespace entrain {
namespace {

class MatrixReader {
 public:
  MatrixReader(TextSource& source, Dialect dialect, const MatrixShape& shape, GraphBuilder builder)
      : source_(source), dialect_(dialect), shape_(shape), builder_(std::move(builder)), has_row_(shape.size) {}

  GraphData read(const Context& context) && {
    RecordSource records(source_, dialect_);
    Unescaped unescaped;
    for (TextBlock block; records.next(block); context.progress("reading")) {
      std::uint64_t next_line = block.first_line;
      for (std::string_view text = block.text(); !text.empty(); unescaped.clear()) {
        line_ = next_line;
        const std::string_view record = take_whole_record(text, dialect_, next_line);
        split_cells(is_remark(record, dialect_) ? "" : record, dialect_, unescaped, cells_);
        if (!cells_.empty()) shape_.has_header&& names_.names().size() == 0 ? read_header() : read_row();
      }
    }
    if (rows_ < shape_.size) {
      fail(fmt::format("the matrix has {} but {}; it may be truncated, or not be an adjacency matrix",
                       counted(shape_.size, "column"), counted(rows_, "row")));
    }
    entries_.finish();
    return std::move(builder_).finish(final_names());
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  NodeId add_name(std::string_view name) {
    const NodeId node = names_.names().size();
    if (name.empty()) fail("a row or a column of the matrix has no name; add one");
    if (names_.find_or_add(name) != node) fail("the matrix names " + in_quotes(name) + " twice; rename one");
    return node;
  }

  void read_header() {
    for (const std::string_view name : std::span(cells_).last(shape_.size)) add_name(name);
  }

  // R makes "V1" or "X1" of the column of a row that is named "1".
  NodeId node_of_row() {
    if (!shape_.has_row_names) return rows_;
    if (!shape_.has_header) return add_name(cells_[0]);
    NodeId node = names_.find(cells_[0]);
    for (const char* prefix : {"V", "X"}) {
      if (node == kNoNode) node = names_.find(prefix + std::string(cells_[0]));
    }
    if (node == kNoNode) fail("no column has the row's name " + in_quotes(cells_[0]) + "; correct it");
    if (has_row_[node]) fail("the matrix has two rows named " + in_quotes(cells_[0]) + "; rename one");
    has_row_[node] = true;
    row_names_.push_back(cells_[0]);
    row_nodes_.push_back(node);
    return node;
  }

  void read_row() {
    const auto entries = std::span(cells_).subspan(shape_.has_row_names ? 1 : 0);
    // Between delimiters an entry may be empty, but between spaces a missing one shifts the rest.
    const bool may_be_short = dialect_.is_punctuated() || dialect_.delimiter == '\t' || shape_.has_header;
    if (rows_ == shape_.size)
      fail("the matrix has more rows than its " + counted(shape_.size, "column") + "; check --format");
    if (entries.size() > shape_.size || (entries.size() < shape_.size && !may_be_short)) {
      fail(fmt::format("the row has {}, but the matrix has {}; correct it", counted(entries.size(), "entry", "entries"),
                       counted(shape_.size, "column")));
    }
    const NodeId node = node_of_row();
    ++rows_;
    for (NodeId column = 0; column < entries.size(); ++column) entries_.add(node, column, entries[column], line_);
  }

  Names final_names() {
    if (row_nodes_.empty())
      return names_.names().size() == 0 ? numbered_from_one(rows_) : std::move(names_).take_names();
    std::vector<NodeId> row_of(rows_);
    for (NodeId row = 0; row < rows_; ++row) row_of[row_nodes_[row]] = row;
    Names names;
    for (const NodeId row : row_of) names.push_back(row_names_[row]);
    return names;
  }

  TextSource& source_;
  Dialect dialect_;
  MatrixShape shape_;
  GraphBuilder builder_;
  MatrixEntries entries_{builder_};
  Cells cells_;
  std::uint64_t line_ = 0;

  NameIndex names_;
  NodeId rows_ = 0;
  // Where both the rows and the columns have names.
  std::vector<bool> has_row_;
  Names row_names_;
  std::vector<NodeId> row_nodes_;
};

}  // namespace

GraphData read_matrix(TextSource& source, Dialect dialect, const MatrixShape& shape, GraphBuilder builder,
                      const Context& context) {
  return MatrixReader(source, dialect, shape, std::move(builder)).read(context);
}

}  // namespace entrain
