// Tells an adjacency matrix from an edge table.
#include <algorithm>
#include <set>

#include "io/decimal_marks.h"
#include "io/table/column_names.h"
#include "io/table/matrix.h"

namespace entrain {
namespace {

// The smallest matrix that no edge list is shaped like.
constexpr std::size_t kUnmistakableSize = 4;

class MatrixFinder {
 public:
  MatrixFinder(const TextSource& source, const TableSample& sample, bool is_stated)
      : sample_(sample), is_stated_(is_stated), saw_all_(sample.is_whole && source.opening_is_all()) {}

  // The names of the columns come again as those of the rows. The corner may be missing.
  std::optional<MatrixShape> named_twice(std::size_t header) const {
    const Cells& top = sample_.rows[header].cells;
    const auto body = sample_.rows_from(header + 1);
    for (const bool has_corner : {true, false}) {
      const std::set<std::string_view> names(top.begin() + static_cast<int>(has_corner), top.end());
      const std::size_t size = top.size() - static_cast<std::size_t>(has_corner);
      const bool is_marked = top[0].empty() || std::ranges::none_of(top, is_number);
      const std::size_t smallest = is_number(top[0]) ? kUnmistakableSize : 3;
      if (size < (is_marked ? 2 : smallest) || body.empty()) continue;
      const bool may_have_prefix = is_stated_ || size >= kUnmistakableSize;
      std::set<std::string_view> seen;
      const auto fits = [&](const SampleRow& row) {
        const std::string name(row.cells[0]);
        const bool is_known =
            names.contains(name) || (may_have_prefix && (names.contains("V" + name) || names.contains("X" + name)));
        return is_known && seen.insert(row.cells[0]).second && row.cells.size() <= size + 1 && are_entries(row, 1);
      };
      if (has_rows(body.size(), size) && std::ranges::all_of(body, fits)) return MatrixShape{header, size, true, true};
    }
    return std::nullopt;
  }

  // A matrix with a fault must not pass for a table of edges. The reader says what the fault is.
  std::optional<MatrixShape> damaged(std::size_t header) const {
    const Cells& top = sample_.rows[header].cells;
    const auto body = sample_.rows_from(header + 1);
    const bool has_corner = top[0].empty() || top.size() >= sample_.width;
    const std::size_t size = top.size() - static_cast<std::size_t>(has_corner);
    if (size < (top[0].empty() && !is_number(top[1]) ? 3 : kUnmistakableSize) ||
        (!top[0].empty() && is_number(top.back())))
      return std::nullopt;
    std::set<std::string> unmet;
    for (const std::string_view name : std::span(top).last(size)) unmet.insert(lower_case(name));
    std::size_t met = 0;
    for (const SampleRow& row : body) met += unmet.erase(lower_case(row.cells[0]));
    if (met < 2 || 2 * met <= body.size()) return std::nullopt;
    return MatrixShape{header, size, true, true};
  }

  // Then only its squareness shows it.
  std::optional<MatrixShape> named_once_or_never(std::size_t titles) const {
    const Cells& top = sample_.rows[titles].cells;
    const bool has_words = std::ranges::none_of(top, is_number);
    const bool has_header =
        has_words || (is_count(top) && (!saw_all_ || sample_.rows.size() - titles == top.size() + 1));
    const auto body = sample_.rows_from(titles + static_cast<std::size_t>(has_header));
    const bool has_row_names = !has_header && !is_number(top[0]);
    const std::size_t size = top.size() - static_cast<std::size_t>(has_row_names);
    if (has_words && (top[0].empty() || end_columns_in(top)) && !is_stated_) return std::nullopt;
    const auto fits = [&](const SampleRow& row) {
      return row.cells.size() == top.size() && are_entries(row, has_row_names ? 1 : 0);
    };
    if (body.empty() || size == 0) return std::nullopt;
    if (!is_stated_ && !(has_rows(body.size(), size) && std::ranges::all_of(body, fits))) return std::nullopt;
    // A small square of numbers, or one below a header of words, may also be a short table of edges.
    constexpr std::size_t kRareWidth = 7;
    if (!is_stated_ && (size < kRareWidth || has_words) && !has_even_diagonal(body, has_row_names)) return std::nullopt;
    return MatrixShape{titles, size, has_header, has_row_names};
  }

 private:
  bool has_rows(std::size_t rows, std::size_t size) const { return saw_all_ ? rows == size : rows < size; }

  static bool are_entries(const SampleRow& row, std::size_t first) {
    return std::all_of(
        row.cells.begin() + static_cast<std::ptrdiff_t>(first), row.cells.end(),
        [](std::string_view cell) { return cell.empty() || is_number(cell) || cell == "NA" || cell == "-"; });
  }

  // pandas numbers the columns from 0.
  static bool is_count(const Cells& cells) {
    std::size_t next = 0;
    return cells.size() >= kUnmistakableSize && std::ranges::all_of(cells, [&](std::string_view cell) {
             return parse_integer<std::size_t>(cell) == next++;
           });
  }

  // All 0, or all 1 in a symmetric matrix.
  static bool has_even_diagonal(std::span<const SampleRow> body, bool has_row_names) {
    const auto entry = [&](std::size_t row, std::size_t column) {
      return parse_real(cell_at(body[row].cells, column + static_cast<std::size_t>(has_row_names)));
    };
    bool zeros = true;
    bool ones = true;
    for (std::size_t row = 0; row < body.size(); ++row) {
      zeros &= entry(row, row) == 0;
      ones &= entry(row, row) == 1 && entry(row, 0) == entry(0, row) &&
              entry(row, body.size() - 1) == entry(body.size() - 1, row);
    }
    return zeros || ones;
  }

  const TableSample& sample_;
  bool is_stated_;
  bool saw_all_;
};

}  // namespace

std::optional<MatrixShape> find_matrix(const TextSource& source, const TableSample& sample, const TableHead& head,
                                       const Options& options) {
  const bool is_stated = options.format == "matrix";
  const bool names_a_column = !options.source_column.empty() || !options.target_column.empty() ||
                              (!options.weight_column.empty() && options.weight_column != "none");
  if (is_stated && names_a_column)
    source.fail(0, "a matrix has no columns to choose; leave out the options that name one");
  if (!is_stated && (names_a_column || !is_one_of(options.format, "auto csv tsv"))) return std::nullopt;

  const MatrixFinder finder(source, sample, is_stated);
  constexpr std::size_t kMostTitleRows = 10;
  for (std::size_t row = 0; row < std::min(kMostTitleRows, sample.rows.size()) && options.header != "no"; ++row) {
    if (const auto shape = finder.named_twice(row)) return shape;
    if (sample.rows[row].cells.size() == sample.width && row >= head.titles) break;
  }
  const SampleRow& top = sample.rows[head.titles];
  if (const auto shape = options.header == "no" ? std::nullopt : finder.damaged(head.titles)) return shape;
  if (is_stated && top.cells[0].empty()) {
    source.fail(top.line,
                "the rows and the columns don't have the same names, or an entry is not a number; correct "
                "that, or write a two-mode graph as an edge list");
  }
  const auto shape = finder.named_once_or_never(head.titles);
  if (is_stated && !shape) source.fail(top.line, "the matrix has no entries; check the step that wrote it");
  if (is_stated || !shape || shape->size >= kUnmistakableSize) return shape;
  if (shape->size == 2 || shape->size == 1 || options.weight_column == "none" ||
      (shape->has_header && end_columns_in(top.cells))) {
    return std::nullopt;
  }
  if (shape->has_row_names) return shape;
  source.fail(top.line,
              "these rows may be three edges or an adjacency matrix; give --format edgelist or --format matrix");
}

}  // namespace entrain
