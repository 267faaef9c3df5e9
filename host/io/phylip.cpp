// PHYLIP's matrices: the number of rows, and then each row's name and entries. A row may run over several lines. The
// matrix is square or a triangle, with or without its diagonal; the first row's length tells which.
#include <fmt/format.h>

#include "io/formats.h"
#include "io/matrix_entries.h"
#include "support/name_index.h"

namespace entrain {
namespace {

bool is_phylip_entry(std::string_view word) { return word == "NA" || parse_real(word); }

// Before a tab, a name may hold spaces.
std::string_view take_row_name(std::string_view& line) {
  std::string_view words = line;
  const std::string_view word = take_word(words);
  const std::size_t tab = std::min(line.find('\t'), line.size());
  const std::string_view cell = trimmed(line.substr(0, tab));
  if (tab == line.size() && is_phylip_entry(cell.substr(cell.rfind(' ') + 1)) && cell != word) {
    line = words;
    return word;
  }
  line.remove_prefix(tab);
  return cell;
}

struct PhylipShape {
  bool is_lower = false;
  bool is_upper = false;
  bool has_diagonal = true;

  NodeId begin(NodeId row) const { return is_upper ? row + (has_diagonal ? 0 : 1) : 0; }
  NodeId end(NodeId row, NodeId size) const { return is_lower ? row + (has_diagonal ? 1 : 0) : size; }
};

std::uint64_t count_entries(std::string_view words) {
  std::uint64_t count = 0;
  for (words = trimmed(words); !words.empty(); ++count) {
    if (!is_phylip_entry(take_word(words))) return ~std::uint64_t{0};
  }
  return count;
}

// Of the row that the text opens with. Its further lines are indented, and hold only entries.
std::uint64_t take_row_length(std::string_view& text) {
  std::string_view line;
  while (line.empty() && !text.empty()) line = trimmed(take_line(text));
  take_row_name(line);
  std::uint64_t length = count_entries(line);
  for (std::string_view rest = text; length > 0 && rest.starts_with(' ') && length < kMaxNodes; text = rest) {
    const std::uint64_t more = count_entries(take_line(rest));
    if (more >= kMaxNodes) break;
    length += more;
  }
  return length;
}

std::optional<std::uint64_t> take_row_count(std::string_view& text) {
  std::string_view line;
  while (is_comment_or_blank(line) && !text.empty()) line = trimmed(take_line(text));
  return parse_integer<std::uint64_t>(line);
}

// A second row that the opening cuts off counts as whole.
std::optional<PhylipShape> shape_of_rows(std::string_view text, std::uint64_t size) {
  const std::uint64_t first = take_row_length(text);
  const std::uint64_t second = text.empty() ? first : take_row_length(text);
  if (first == size && second == size) return PhylipShape{};
  if (first <= 1 && second == first + 1) return PhylipShape{.is_lower = true, .has_diagonal = first == 1};
  if ((first == size || first + 1 == size) && second + 1 == first)
    return PhylipShape{.is_upper = true, .has_diagonal = first == size};
  return std::nullopt;
}

}  // namespace

// An edge list may open with a count too, but its third row is then as long as its second.
bool looks_like_phylip(std::string_view opening) {
  const std::optional<std::uint64_t> size = take_row_count(opening);
  const auto shape = size && *size > 1 ? shape_of_rows(opening, *size) : std::nullopt;
  if (!shape) return false;
  constexpr NodeId kRowsChecked = 5;
  const auto rows = static_cast<NodeId>(std::min<std::uint64_t>(*size, kMaxNodes));
  for (NodeId row = 0; row < std::min(rows, kRowsChecked) && !opening.empty(); ++row) {
    if (take_row_length(opening) != shape->end(row, rows) - shape->begin(row) && !opening.empty()) return false;
  }
  return rows > kRowsChecked || trimmed(take_line(opening)).empty();
}

GraphData read_phylip(TextSource& source, const Options& options, const Context& context) {
  GraphBuilder builder(source, options, context);
  std::string_view opening = source.opening();
  const std::optional<std::uint64_t> declared = take_row_count(opening);
  if (!declared) source.fail(0, "this is not PHYLIP, as it doesn't open with the number of rows; check --format");
  const NodeId size = builder.checked_node_count(*declared, 0);
  const auto shape = size == 1 ? PhylipShape{.is_lower = true, .has_diagonal = false} : shape_of_rows(opening, size);
  if (!shape) source.fail(0, "the first rows fit neither a square nor a triangle of " + counted(size, "row"));
  source.skip(opening.data() - source.opening().data());

  MatrixEntries entries(builder);
  NameIndex index;
  NodeId rows = 0;
  NodeId column = 0;
  NodeId end = 0;
  source.for_each_line(context, [&](std::string_view text, std::uint64_t line) {
    std::string_view words = trimmed(text);
    if (words.empty()) return;
    if (column == end) {
      if (rows == size) source.fail(line, "the matrix has more than its " + counted(size, "row") + "; correct that");
      const std::string_view name = take_row_name(words);
      if (index.find_or_add(name) != rows) source.fail(line, "two rows are named " + in_quotes(name) + "; rename one");
      column = shape->begin(rows);
      end = shape->end(rows++, size);
    } else if (!is_blank(text.front())) {
      source.fail(line - 1, "the row lacks " + counted(end - column, "entry", "entries") + "; complete it");
    }
    for (words = trimmed(words); !words.empty() && size > 1; ++column) {
      if (column == end) source.fail(line, "the row has too many entries; correct it");
      entries.add(rows - 1, column, take_word(words), line);
    }
  });
  if (rows < size || column < end) {
    source.fail(0, fmt::format("the file ends in row {} of {}; it may be truncated, so write it again", rows, size));
  }
  entries.finish();
  return std::move(builder).finish(std::move(index).take_names());
}

}  // namespace entrain
