#include "io/table/head.h"

#include <algorithm>
#include <cctype>

#include "io/decimal_marks.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

constexpr std::size_t kMostTitles = 30;

bool has_number(const SampleRow& row) { return std::ranges::any_of(row.cells, is_number); }

// Whether a cell of the row turns up again further down, in the given columns.
bool is_named_again(const TableSample& sample, std::size_t row, std::size_t source = 0, std::size_t target = 1) {
  const Cells& own = sample.rows[row].cells;
  return std::ranges::any_of(sample.rows_from(row + 1), [&](const SampleRow& later) {
    const auto recurs = [&](std::string_view name) {
      return !name.empty() && (name == cell_at(later.cells, source) || name == cell_at(later.cells, target));
    };
    return recurs(cell_at(own, source)) || recurs(cell_at(own, target));
  });
}

bool has_words_above_numbers(const TableSample& sample, std::size_t row, std::size_t first_column) {
  const Cells& cells = sample.rows[row].cells;
  if (has_number(sample.rows[row])) return false;
  for (std::size_t column = first_column; column < std::min<std::size_t>(cells.size(), 200); ++column) {
    if (!cells[column].empty() && sample.holds_numbers(column, row + 1)) return true;
  }
  return false;
}

bool is_asked_for(const SampleRow& row, const Options& options) {
  return std::ranges::any_of(std::array{&options.source_column, &options.target_column, &options.weight_column},
                             [&](const std::string* name) {
                               return !name->empty() && *name != "none" && !parse_integer<std::size_t>(*name) &&
                                      column_named(row.cells, *name) != kNoColumn;
                             });
}

// "from to" and "gene1 gene2" may as well be edges.
bool is_surely_header(const TableSample& sample, std::size_t row, const EndColumns& ends) {
  const Cells& cells = sample.rows[row].cells;
  if (cells.size() > 2 && has_words_above_numbers(sample, row, 0)) return true;
  if (!ends.differ_by_ending) {
    if (cells.size() > 2 || sample.dialect.is_punctuated()) return true;
    // Joined files repeat the whole header, which makes no node of its words.
    const auto has_as_node = [&](const SampleRow& later) {
      return later.cells != cells && std::ranges::find_first_of(later.cells, cells) != later.cells.end();
    };
    return bare_word(cells[ends.source]) == "source" && std::ranges::none_of(sample.rows_from(row + 1), has_as_node);
  }
  const auto is_alike = [&](const SampleRow& other) {
    return is_numbered_alike(cells[ends.source], cell_at(other.cells, ends.source));
  };
  return cells.size() > 2 && !is_named_again(sample, row, ends.source, ends.target) &&
         std::ranges::none_of(sample.rows_from(row + 1), is_alike);
}

// Whether the rows above `header` could be edges, which would make it an edge too.
bool has_edges_above(const TableSample& sample, std::size_t header) {
  for (std::size_t row = 0; row < header; ++row) {
    const Cells& cells = sample.rows[row].cells;
    if (cells.size() != sample.rows[header].cells.size() || sample.rows[header].follows_blank) continue;
    if (cells.size() > 2 ? is_number(cells.back()) : !sample.dialect.is_punctuated() || is_named_again(sample, row))
      return true;
  }
  return false;
}

// "Karate club 1977" is shaped like a weighted edge, but not among nodes that are all numbers.
bool is_caption_above_numbers(const TableSample& sample, std::size_t at) {
  const auto is_numbered = [](const SampleRow& row) {
    return is_number(row.cells[0]) && is_number(cell_at(row.cells, 1));
  };
  const Cells& cells = sample.rows[at].cells;
  const auto body = sample.rows_from(at + 1);
  return cells.size() == 3 && is_number(cells[2]) && !is_number(cells[0]) && !is_number(cells[1]) && body.size() > 5 &&
         body[0].follows_blank && std::ranges::all_of(body, is_numbered);
}

bool is_title(const TableSample& sample, std::size_t at) {
  const SampleRow& row = sample.rows[at];
  const std::size_t width = row.cells.size();
  const auto has_tab = [](const SampleRow& each) { return trimmed(each.text).find('\t') != std::string_view::npos; };
  const bool lacks_tab = !has_tab(row) && has_tab(sample.rows.back());
  if (is_caption_above_numbers(sample, at)) return true;
  if ((width == sample.width && !lacks_tab) || std::ranges::all_of(row.cells, is_number) || is_named_again(sample, at))
    return false;
  if (width == 1) return true;
  if (has_tab(row) || sample.dialect.is_punctuated()) {
    if (width > sample.width) return false;  // a header whose last columns are empty
  } else if (width > 3 || (width == 3 && !is_number(row.cells[2]))) {
    return true;
  }
  // It is shaped like an edge, so it has to be set apart.
  std::size_t body = at + 1;
  while (body + 1 < sample.rows.size() && sample.rows[body].cells.size() != sample.width) ++body;
  return sample.rows[body].follows_blank;
}

std::size_t count_titles(const TableSample& sample) {
  std::size_t titles = 0;
  while (titles + 1 < sample.rows.size() && titles < kMostTitles && is_title(sample, titles)) ++titles;
  return sample.width == 0 || titles == kMostTitles ? 0 : titles;
}

// Whether, as a header, it would stand for something other than two nodes and a weight.
bool is_unlike_edge_header(const Cells& cells) {
  if (cells.size() == 3) return weight_rank(cells[0]) > 0 || !may_be_weight(cells[0]);
  return cells.size() > 3 || column_named(cells, "weight") != kNoColumn;
}

// pandas gives its index no name, and the other columns words or 0, 1, 2... Any other number makes it a faulty edge.
bool is_header_of_index(const TableSample& sample, std::size_t row) {
  const Cells& cells = sample.rows[row].cells;
  for (std::size_t at = 1; at < cells.size(); ++at) {
    if (is_number(cells[at]) && parse_integer<std::size_t>(cells[at]) != at - 1) return false;
  }
  return cells[0].empty() && row + 1 < sample.rows.size() && !sample.rows[row + 1].cells[0].empty();
}

// R's write.table gives no name to its column of row names.
bool lacks_name_of_first_column(const TableSample& sample, std::size_t header) {
  const auto body = sample.rows_from(header + 1);
  const SampleRow& row = sample.rows[header];
  std::size_t number = 0;
  return !body.empty() && row.cells.size() > 1 && !has_number(row) &&
         std::ranges::all_of(body, [&](const SampleRow& each) {
           const bool is_counted =
               parse_integer<std::size_t>(each.cells[0]) == ++number && (body.size() > 3 || each.text.starts_with('"'));
           const bool is_quoted = row.text.starts_with('"') && each.text.starts_with('"') && is_number(each.cells[0]);
           return each.cells.size() == row.cells.size() + 1 && (is_counted || is_quoted);
         });
}

// As in SNAP's "# FromNodeId ToNodeId" and STRING's "#node1 node2...".
Cells names_in_comment(const TableSample& sample, std::size_t first_row) {
  const std::string_view comment = sample.rows[first_row].comment;
  if (!comment.starts_with('#')) return {};
  Cells names;
  Unescaped unused;
  split_cells(comment.substr(1), {sample.dialect.delimiter, Quoting::none}, unused, names);
  const auto ends = end_columns_in(names);
  const bool fits = names.size() == sample.width || (names.size() > sample.width && sample.dialect.delimiter == '\t');
  return ends && fits && (names.size() > 3 || ends->source + ends->target == 1) ? names : Cells();
}

}  // namespace

bool is_numbered_alike(std::string_view name, std::string_view other) {
  const auto stem = [](std::string_view text) { return text.substr(0, text.find_last_not_of("0123456789") + 1); };
  return stem(name) != name && stem(name) == stem(other);
}

std::size_t named_header_row(const TableSample& sample, const Options& options) {
  for (std::size_t row = 0; row < std::min(kMostTitles, sample.rows.size()); ++row) {
    const SampleRow& each = sample.rows[row];
    // A title may well speak of sources and targets.
    if (row + 1 < sample.rows.size() && sample.dialect.delimiter != '\t' && !sample.dialect.is_punctuated() &&
        each.cells.size() > std::max<std::size_t>(sample.width, 3)) {
      continue;
    }
    const auto ends = end_columns_in(each.cells);
    const bool is_header =
        (each.cells.size() > 1 && is_asked_for(each, options)) || (ends && is_surely_header(sample, row, *ends));
    if (is_header && !has_edges_above(sample, row)) return row;
  }
  return kNoColumn;
}

TableHead find_head(const TableSample& sample, const Options& options) {
  if (options.format == "mcl-abc" && options.weight_column.empty()) return {0, options.header == "yes" ? 1U : 0U, {}};
  if (options.header == "no") return {0, 0, names_in_comment(sample, 0)};
  std::size_t header = lacks_name_of_first_column(sample, 0) ? 0 : named_header_row(sample, options);
  if (header == kNoColumn) {
    const std::size_t titles = count_titles(sample);
    const SampleRow& row = sample.rows[titles];
    Cells commented = names_in_comment(sample, titles);
    if (is_header_of_index(sample, titles) || is_node_table_header(row.cells) ||
        (is_unlike_edge_header(row.cells) && has_words_above_numbers(sample, titles, 0))) {
      header = titles;
    } else if (options.header == "yes" && commented.size() <= 3) {
      header = has_number(row) ? 0 : titles;
    } else {
      return {titles, titles, std::move(commented)};
    }
  }
  TableHead head{header, header + 1, sample.rows[header].cells};
  if (lacks_name_of_first_column(sample, header)) head.names.insert(head.names.begin(), "");
  return head;
}

std::string_view comment_like_edge(const TableSample& sample) {
  const auto is_node = [&](std::string_view name) {
    return std::ranges::any_of(
        sample.rows, [&](const SampleRow& row) { return name == row.cells[0] || name == cell_at(row.cells, 1); });
  };
  Cells cells;
  Unescaped unused;
  for (const std::string_view comment : sample.comments) {
    if (!comment.starts_with('#') || !hash_may_start_name(comment, sample.dialect.delimiter)) continue;
    split_cells(comment, {sample.dialect.delimiter, Quoting::none}, unused, cells);
    if (cells.size() > 1 && cells.size() == sample.width && !cells[0].ends_with(':') && is_node(cells[1]))
      return comment;
  }
  return {};
}

FirstRow judge_first_row(std::string_view source, std::string_view target, std::string_view weight) {
  if (is_number(weight) || parse_real(source) || parse_real(target)) return FirstRow::edge;
  if (!weight.empty()) {
    // "1x" and "NA" are faulty weights, not titles.
    const std::string title = bare_word(weight);
    const bool is_word = !title.empty() && std::isdigit(static_cast<unsigned char>(title.front())) == 0;
    return is_word && !is_one_of(title, "na null none") ? FirstRow::header_unless_named_again : FirstRow::edge;
  }
  const bool titles = is_node_column(source, "1aiux") && is_node_column(target, "2bjvy");
  return titles ? FirstRow::header_unless_named_again : FirstRow::header_if_nodes_are_numbers;
}

}  // namespace entrain
