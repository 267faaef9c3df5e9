// The tables of BLAST and DIAMOND, PSI-MITAB, KONECT, Cytoscape, STRING and NetworkX.
#include <algorithm>
#include <array>

#include "io/decimal_marks.h"
#include "io/table/column_names.h"
#include "io/table/layout.h"

namespace entrain {
namespace {

constexpr std::array<std::string_view, 12> kBlastColumns{"qseqid",   "sseqid",  "pident", "length",
                                                         "mismatch", "gapopen", "qstart", "qend",
                                                         "sstart",   "send",    "evalue", "bitscore"};

bool is_blast_hit(const SampleRow& row) {
  const Cells& cells = row.cells;
  if (cells.size() < kBlastColumns.size()) return false;
  if (cells[1] == "*") return true;
  // With other columns before it, the eleventh would be a length or a position.
  constexpr double kLargestEValue = 10;
  const auto is_count = [](std::string_view cell) {
    return parse_integer<std::uint64_t>(cell.substr(0, cell.size() - (cell.ends_with(".0") ? 2 : 0))).has_value();
  };
  const bool is_e_value = is_number(cells[10]) && !(is_count(cells[10]) && parse_real(cells[10]) > kLargestEValue);
  const bool has_positions = cells[3] != "0" && cells[6] != "0" && cells[7] != "0";
  return is_number(cells[2]) && std::all_of(&cells[3], &cells[10], is_count) && has_positions && is_e_value &&
         is_number(cells[11]);
}

// "# Fields: query acc.ver, subject acc.ver, % identity..."
Cells blast_fields_in(const TableSample& sample) {
  Cells names;
  Unescaped unused;
  for (std::string_view comment : sample.comments) {
    if (take_word(comment) == "#" && take_word(comment) == "Fields:")
      split_cells(comment, {',', Quoting::none}, unused, names);
  }
  for (std::string_view& name : names) {
    const std::string word = bare_word(name);
    if (is_one_of(word, "expectvalue expectedvalue")) name = "evalue";
    if (is_one_of(word, "identity percentageofidenticalmatches")) name = "pident";
  }
  return names;
}

bool recognise_blast(const TextSource& source, const TableSample& sample, bool is_stated, TableHead& head,
                     TableLayout& layout) {
  if (head.names.empty()) head.names = blast_fields_in(sample);
  const auto body = sample.rows_from(head.first_row);
  const auto hits = std::ranges::count_if(body, is_blast_hit);
  const bool has_scores =
      column_named(head.names, "evalue") != kNoColumn || column_named(head.names, "bitscore") != kNoColumn;
  const bool has_query = std::ranges::any_of(head.names, [](std::string_view name) {
    return lower_case(name).starts_with("query") || is_one_of(bare_word(name), "qseqid qaccver qacc");
  });
  if (head.names.empty() && hits > 0 && 2 * hits >= std::ssize(body) &&
      (is_stated || body.size() != sample.width || !is_number(body[0].cells[0]))) {
    head.names.assign(kBlastColumns.begin(), kBlastColumns.end());
  } else if (!has_scores || !(has_query || is_stated)) {
    if (!is_stated) return false;
    source.fail(sample.rows[head.titles].line,
                "these are not BLAST's 12 usual columns; leave out --format, and give --weight-column");
  }
  layout.format = "blast";
  layout.kind = RowKind::blast;
  layout.arrow = Arrow::one_way;
  layout.weight = column_named(head.names, "evalue");
  if (layout.weight == kNoColumn) layout.weight = column_named(head.names, "bitscore");
  layout.weight_is_required = true;
  return true;
}

bool recognise_mitab(const TableSample& sample, bool is_stated, const TableHead& head, TableLayout& layout) {
  constexpr std::size_t kFewestColumns = 15;
  const auto is_interaction = [&](const SampleRow& row) {
    return row.cells.size() >= kFewestColumns &&
           (row.cells[6].find("MI:") != std::string_view::npos || row.cells[11].find("MI:") != std::string_view::npos);
  };
  const bool is_titled =
      head.names.size() >= kFewestColumns && is_one_of(bare_word(head.names[0]), "idinteractora idsinteractora");
  if (!is_stated && !is_titled && std::ranges::none_of(sample.rows, is_interaction)) return false;
  layout.format = "mitab";
  layout.kind = RowKind::mitab;
  layout.weight = kNoColumn;
  return true;
}

// The first line is "% sym unweighted", or the like.
bool recognise_konect(const TextSource& source, const Options& options, TableLayout& layout) {
  std::string_view text = source.opening();
  std::string_view line = trimmed(take_line(text));
  line = line.starts_with('%') ? line.substr(1) : "";
  const std::string_view structure = take_word(line);
  const std::string_view weights = take_word(line);
  const bool is_marked = is_one_of(structure, "sym asym bip");
  if (options.format != "konect" && !is_marked) return false;
  if (weights == "dynamic" && options.weight_column.empty()) {
    source.fail(1,
                "the network is dynamic, so its rows add and remove edges; --weight-column none reads every edge "
                "that it ever had");
  }
  layout.format = "konect";
  layout.kind = structure == "bip" ? RowKind::two_mode : RowKind::plain;
  if (is_marked) layout.arrow = structure == "asym" ? Arrow::one_way : Arrow::both_ways;
  layout.percent_starts_comments = true;
  if (!layout.dialect.is_punctuated()) layout.dialect.delimiter = ' ';
  layout.most_cells = 4;  // the fourth is a time
  return true;
}

bool recognise_cytoscape(const TableSample& sample, const TableHead& head, TableLayout& layout) {
  if (const auto ends = end_columns_in(head.names); ends || head.first_row == sample.rows.size()) return false;
  for (const std::string prefix : {"shared ", ""}) {
    const std::size_t column = column_named(head.names, prefix + "name");
    const std::string_view name = cell_at(sample.rows[head.first_row].cells, column);
    if (name.find(") ", name.find(" (")) == std::string_view::npos) continue;
    layout.format = "cytoscape";
    layout.kind = RowKind::cytoscape;
    layout.source = layout.target = column;
    layout.relation = column_named(head.names, prefix + "interaction");
    return true;
  }
  return false;
}

// SNAP says so in a comment.
Arrow arrow_in_comments(const TableSample& sample) {
  for (const std::string_view comment : sample.comments) {
    if (comment.starts_with("# Directed graph")) return Arrow::one_way;
    if (comment.starts_with("# Undirected graph")) return Arrow::both_ways;
  }
  return Arrow::unstated;
}

}  // namespace

bool recognise_tool(const TextSource& source, const TableSample& sample, const Options& options, TableHead& head,
                    TableLayout& layout) {
  const std::string& format = options.format;
  const auto may_be = [&](std::string_view name) { return format == name || is_one_of(format, "auto csv tsv"); };
  layout.arrow = arrow_in_comments(sample);
  if (may_be("konect") && recognise_konect(source, options, layout)) {
    head = {};
    return true;
  }
  if (may_be("blast") && recognise_blast(source, sample, format == "blast", head, layout)) return true;
  if (may_be("mitab") && recognise_mitab(sample, format == "mitab", head, layout)) return true;
  if (may_be("csv") && options.source_column.empty() && recognise_cytoscape(sample, head, layout)) return true;
  if (may_be("string") && (column_named(head.names, "combined_score") != kNoColumn || format == "string")) {
    layout.format = "string";
    return true;
  }
  const std::string_view third = cell_at(sample.rows.back().cells, 2);
  if (format == "mcl-abc" || !head.names.empty() || !third.starts_with('{') || !third.ends_with('}')) return false;
  layout.kind = RowKind::networkx;
  return true;
}

}  // namespace entrain
