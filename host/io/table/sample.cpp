#include "io/table/sample.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "io/decimal_marks.h"
#include "io/table/column_names.h"
#include "io/table/head.h"

namespace entrain {
namespace {

constexpr std::size_t kRowsSampled = 1000;

struct Delimiter {
  std::string_view name;
  char mark;
};
constexpr std::array kDelimiters{Delimiter{"tab", '\t'}, Delimiter{"semicolon", ';'}, Delimiter{"comma", ','},
                                 Delimiter{"pipe", '|'}, Delimiter{"space", ' '}};

TableSample sample_as(const TextSource& source, char delimiter) {
  Dialect dialect{delimiter};
  if (dialect.is_punctuated()) dialect = {delimiter, Quoting::across_lines, true, true};
  return {source.opening(), source.opening_line(), dialect};
}

// Whether most rows, from the first that is split at all, are split.
bool is_mostly_split(const TableSample& sample) {
  const auto is_split = [](const SampleRow& row) { return row.cells.size() > 1; };
  const auto titles = std::ranges::find_if(sample.rows, is_split) - sample.rows.begin();
  const auto split = std::ranges::count_if(sample.rows, is_split);
  return 2 * split > std::ssize(sample.rows) - (sample.rows.size() - split == 1 && split == 1 ? titles : 0);
}

bool cuts_through_quotes(const TableSample& sample) {
  const auto is_cut = [](const SampleRow& row) {
    return row.cells[0].starts_with('"') && !row.text.starts_with(R"(""")");
  };
  return 2 * std::ranges::count_if(sample.rows, is_cut) > std::ssize(sample.rows);
}

std::span<const SampleRow> body_of(const TableSample& sample) {
  const auto first =
      std::ranges::find_if(sample.rows, [&](const SampleRow& row) { return row.cells.size() == sample.width; });
  return {first, sample.rows.end()};
}

bool has_numeric_column(const TableSample& sample) {
  for (std::size_t column = 2; column < std::min<std::size_t>(sample.width, 50); ++column) {
    if (sample.holds_numbers(column, sample.rows.size() / 2)) return true;
  }
  return false;
}

// Whether the rows are of one width. Names often hold spaces and pipes, so with those the rows must also look like
// edges.
bool is_regular(const TableSample& sample) {
  const auto body = body_of(sample);
  const auto fits = [&](const SampleRow& row) {
    if (sample.dialect.is_punctuated()) return row.cells.size() == sample.width;
    // A space after each comma doesn't make spaces the delimiter.
    if (row.cells.size() < 2 || row.cells[0].ends_with(',') || row.cells[0].ends_with(';')) return false;
    if (row.cells[1] == "," || row.cells[1] == ";" || row.cells[1] == "|") return false;
    return row.cells.size() == sample.width || (row.cells.size() <= 3 && sample.width <= 3);
  };
  const bool is_even = 10 * std::ranges::count_if(body, fits) >= 9 * std::ssize(body);
  const char delimiter = sample.dialect.delimiter;
  const bool are_edges = sample.width == 2 || (has_numeric_column(sample) && (delimiter == ' ' || sample.width == 3));
  return !body.empty() && is_even && (are_edges || delimiter == ',' || delimiter == ';');
}

// Whether every comma below the first row is inside a number. Between spaces, "1,2 3,4" may still be three fields.
bool has_only_decimal_commas(const TableSample& sample) {
  const auto rows = sample.rows_from(sample.rows.size() > 1 ? 1 : 0);
  const std::size_t first = sample.dialect.is_punctuated() ? 0 : 2;
  return std::ranges::all_of(rows, [&](const SampleRow& row) {
    for (std::size_t at = 0; at < row.cells.size(); ++at) {
      if (row.cells[at].find(',') != std::string_view::npos && (at < first || !is_number(row.cells[at]))) return false;
    }
    return true;
  });
}

// In a graph that is split rightly, names turn up in both columns.
std::size_t names_in_both_columns(const TableSample& sample) {
  std::set<std::string_view> sources;
  for (const SampleRow& row : sample.rows) sources.insert(row.cells[0]);
  return std::ranges::count_if(sample.rows,
                               [&](const SampleRow& row) { return sources.contains(cell_at(row.cells, 1)); });
}

// Whether the rows are pairs such as "Actor 290" and "Movie 295", whose last number `mark` would cut off as a weight.
bool has_numbered_names(const TableSample& sample, char mark) {
  const auto is_numbered = [&](std::string_view name) {
    const std::size_t cut = name.rfind(mark);
    return cut != std::string_view::npos && is_number(name.substr(cut + 1)) &&
           (mark != ' ' || !is_number(name.substr(0, cut)));
  };
  const auto fits = [&](const SampleRow& row) { return std::ranges::all_of(row.cells, is_numbered); };
  return sample.width == 2 && 2 * std::ranges::count_if(sample.rows, fits) > std::ssize(sample.rows);
}

char likeliest_delimiter(const TextSource& source, std::vector<const TableSample*> regular) {
  if (std::ranges::any_of(
          regular, [](const auto* each) { return each->dialect.delimiter != ',' && has_only_decimal_commas(*each); })) {
    std::erase_if(regular, [](const TableSample* each) { return each->dialect.delimiter == ','; });
  }
  std::ranges::stable_sort(regular, std::greater(),
                           [](const TableSample* each) { return names_in_both_columns(*each); });
  const TableSample& best = *regular.front();
  if (regular.size() == 1 || names_in_both_columns(best) > 2 * names_in_both_columns(*regular[1]))
    return best.dialect.delimiter;
  if (regular.size() == 2 && has_numeric_column(best) != has_numeric_column(*regular[1])) {
    const char weighted = (has_numeric_column(best) ? best : *regular[1]).dialect.delimiter;
    const TableSample& other = has_numeric_column(best) ? *regular[1] : best;
    if (has_numbered_names(other, weighted)) return other.dialect.delimiter;
    // "ecoli|thrA bsub|551" may well be two names.
    if (weighted != '|' || other.width != 2) return weighted;
  }
  source.fail(best.rows.front().line,
              fmt::format("either a {} or a {} may separate the fields; choose with --delimiter", delimiter_name(best),
                          delimiter_name(*regular[1])));
}

char find_delimiter(const TextSource& source, std::string_view candidates) {
  std::deque<TableSample> samples;
  for (const char delimiter : candidates) {
    if (source.opening().find(delimiter) == std::string_view::npos) continue;
    TableSample sample = sample_as(source, delimiter);
    const std::size_t header = named_header_row(sample, {});
    if (header != kNoColumn && (delimiter != ' ' || samples.empty())) return delimiter;
    if (!is_mostly_split(sample) || (delimiter != '\t' && cuts_through_quotes(sample))) continue;
    if (delimiter == '\t') return delimiter;
    if (delimiter == ' ' && cell_at(sample.rows[0].cells, 2).starts_with('{')) return delimiter;
    samples.push_back(std::move(sample));
  }
  std::vector<const TableSample*> regular;
  for (const TableSample& sample : samples) {
    if (is_regular(sample)) regular.push_back(&sample);
  }
  if (!regular.empty()) return likeliest_delimiter(source, regular);
  return samples.empty() ? candidates.back() : samples.front().dialect.delimiter;
}

// Excel's first line "sep=;", which is then skipped.
char take_delimiter_line(TextSource& source) {
  std::string_view text = source.opening();
  std::string_view line = take_line(text);
  if (line.starts_with('"') && line.size() == 7) line = line.substr(1, 5);
  if (line.size() != 5 || lower_case(line.substr(0, 4)) != "sep=") return kTabOrSpaces;
  const char delimiter = line.back();
  if (std::ranges::find(kDelimiters, delimiter, &Delimiter::mark) == kDelimiters.end()) return kTabOrSpaces;
  source.skip(source.opening().size() - text.size());
  return delimiter;
}

// Spreadsheets quote a cell that holds a line break, but in most files with tabs a stray quote is just text.
bool has_line_breaks_in_cells(const TextSource& source, const TableSample& by_line) {
  if (source.opening().find('"') == std::string_view::npos) return false;
  const TableSample joined(source.opening(), source.opening_line(), {'\t', Quoting::across_lines});
  const auto is_joined = [](const SampleRow& row) { return row.text.find('\n') != std::string_view::npos; };
  const auto is_odd = [&](const SampleRow& row) { return is_joined(row) && row.cells.size() != by_line.width; };
  return !joined.has_open_quote && std::ranges::any_of(joined.rows, is_joined) &&
         std::ranges::none_of(joined.rows, is_odd);
}

}  // namespace

TableSample::TableSample(std::string_view text, std::uint64_t line, Dialect as) : dialect(as) {
  std::map<std::size_t, std::size_t> rows_of_width;
  std::size_t most_rows = 0;
  bool follows_blank = false;
  std::string_view comment;
  for (Cells cells; !text.empty() && rows.size() < kRowsSampled;) {
    const std::uint64_t first_line = line;
    const auto record = take_record(text, dialect, line);
    has_open_quote = !record;
    if (!record) break;
    const bool is_skipped = rows.empty() ? is_preamble(*record, dialect) : is_remark(*record, dialect);
    split_cells(is_skipped ? "" : *record, dialect, unescaped, cells);
    if (is_skipped && !trimmed(*record).empty()) {
      comment = trimmed(*record);
      if (rows.empty()) comments.push_back(comment);
    }
    if (!cells.empty()) rows.push_back({cells, *record, first_line, follows_blank, std::exchange(comment, {})});
    follows_blank = cells.empty();
    if (cells.size() > 1 && ++rows_of_width[cells.size()] >= most_rows) {
      width = cells.size();
      most_rows = rows_of_width[width];
    }
  }
  is_whole = text.empty();
}

bool TableSample::holds_numbers(std::size_t column, std::size_t first) const {
  std::size_t numbers = 0;
  std::size_t filled = 0;
  for (const SampleRow& row : rows_from(first)) {
    const std::string_view cell = cell_at(row.cells, column);
    numbers += static_cast<std::size_t>(is_number(cell));
    filled += static_cast<std::size_t>(!cell.empty());
  }
  return numbers > 0 && 2 * numbers >= filled;
}

TableSample sample_table(TextSource& source, const Options& options) {
  const auto sample_in = [&](Dialect dialect) { return TableSample(source.opening(), source.opening_line(), dialect); };
  if (options.format == "mcl-abc") return sample_in({kTabOrSpaces, Quoting::none, false});
  char delimiter = take_delimiter_line(source);
  const auto* stated = std::ranges::find(kDelimiters, options.delimiter, &Delimiter::name);
  if (stated != kDelimiters.end()) delimiter = stated->mark;
  if (delimiter == kTabOrSpaces && options.format == "tsv") delimiter = '\t';
  const bool is_stated = delimiter != kTabOrSpaces;
  if (!is_stated && options.format == "edgelist") return sample_in({});
  if (!is_stated) delimiter = find_delimiter(source, options.format == "csv" ? "\t;|," : "\t;,| ");

  TableSample sample = sample_as(source, delimiter);
  if (sample.dialect.is_punctuated()) return sample;
  Dialect dialect = sample.dialect;
  dialect.hash_starts_names = options.format == "tsv";
  if (delimiter == '\t' && has_line_breaks_in_cells(source, sample)) {
    dialect.quoting = Quoting::across_lines;
  } else if (!is_stated && (delimiter == ' ' || sample.width <= 3) && !sample.rows.empty() &&
             !sample.rows[0].cells[0].empty()) {
    dialect.delimiter = kTabOrSpaces;
  }
  return sample_in(dialect);
}

std::string_view delimiter_name(const TableSample& sample) {
  char delimiter = sample.dialect.delimiter;
  if (delimiter == kTabOrSpaces) {
    delimiter =
        !sample.rows.empty() && trimmed(sample.rows.back().text).find('\t') != std::string_view::npos ? '\t' : ' ';
  }
  return std::ranges::find(kDelimiters, delimiter, &Delimiter::mark)->name;
}

}  // namespace entrain
