// Chooses a table's columns: as the options say, or else the header, or else the first three.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/table/column_names.h"
#include "io/table/layout.h"

namespace entrain {
namespace {

using SampleRows = std::span<const SampleRow>;

bool share_names(SampleRows rows, std::size_t one, std::size_t other) {
  std::set<std::string_view> names;
  for (const SampleRow& row : rows) names.insert(cell_at(row.cells, one));
  names.erase("");
  return std::ranges::any_of(rows, [&](const SampleRow& row) { return names.contains(cell_at(row.cells, other)); });
}

bool first_column_counts(SampleRows rows) {
  if (rows.size() < 3) return false;
  std::size_t next = rows[0].cells[0] == "0" ? 0 : 1;
  return std::ranges::all_of(rows,
                             [&](const SampleRow& row) { return parse_integer<std::size_t>(row.cells[0]) == next++; });
}

class ColumnChoice {
 public:
  ColumnChoice(const TextSource& source, const TableSample& sample, const TableHead& head, const Options& options,
               const Context& context, TableLayout& layout)
      : source_(source),
        sample_(sample),
        head_(head),
        names_(head.names),
        options_(options),
        context_(context),
        layout_(layout) {}

  void choose(Origin& origin) {
    choose_ends();
    choose_weight();
    if (layout_.weight == layout_.source || layout_.weight == layout_.target) {
      fail(fmt::format("column {} can't be both a node and the weight; check --weight-column", layout_.weight + 1));
    }
    choose_direction();
    if (title_of(layout_.source) == "_start") layout_.node = column_named(names_, "_id");
    limit_cells();
    if (head_.first_row > head_.titles) {
      layout_.source_title = cell_at(names_, layout_.source);
      layout_.target_title = cell_at(names_, layout_.target);
    }
    origin.source_column = title_of(layout_.source);
    origin.target_column = title_of(layout_.target);
    origin.weight_column = layout_.weight_key.empty() ? title_of(layout_.weight) : layout_.weight_key;
  }

 private:
  std::uint64_t line() const { return sample_.rows[head_.titles].line; }
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line(), cause); }
  void warn(const std::string& cause) const { context_.warn(source_.located(line(), cause)); }

  SampleRows body() const { return sample_.rows_from(head_.first_row); }
  bool holds_numbers(std::size_t column) const { return sample_.holds_numbers(column, head_.first_row); }

  std::string title_of(std::size_t column) const {
    return cell_at(names_, column).empty() ? std::to_string(column + 1) : std::string(names_[column]);
  }

  std::size_t column_asked(const std::string& wanted, std::string_view flag) const {
    if (const auto number = parse_integer<std::size_t>(wanted)) {
      if (*number == 0 || *number > kMostColumns)
        fail(fmt::format("there is no column {}; {} counts from 1", *number, flag));
      if (head_.first_row > head_.titles && *number > std::max(names_.size(), sample_.width)) {
        fail(fmt::format("column {} is past the last; check {}", *number, flag));
      }
      return *number - 1;
    }
    const std::size_t column = column_named(names_, wanted);
    if (column == kNoColumn)
      fail(fmt::format("no column is named {}; give {} a number instead", in_quotes(wanted), flag));
    return column;
  }

  void choose_ends() {
    if (layout_.kind != RowKind::cytoscape && layout_.kind != RowKind::mitab) ends_by_header();
    if (!options_.source_column.empty()) layout_.source = column_asked(options_.source_column, "--source-column");
    if (!options_.target_column.empty()) layout_.target = column_asked(options_.target_column, "--target-column");
    if (layout_.source == layout_.target && layout_.kind != RowKind::cytoscape) {
      fail("both ends of an edge are in one column; give --source-column and --target-column");
    }
  }

  void ends_by_header() {
    if (names_.empty() || (!options_.source_column.empty() && !options_.target_column.empty())) return;
    if (const auto ends = end_columns_in(names_, true)) {
      layout_.source = ends->source;
      layout_.target = ends->target;
      if (options_.source_column.empty()) refuse_source_of_data();
      return;
    }
    if (is_node_table_header(names_) && options_.header != "yes") {
      fail("this looks like a table of nodes; give the table of edges, or else --source-column and --target-column");
    }
    if (names_.size() == 2 && column_named(names_, "weight") != kNoColumn && options_.header != "yes") {
      fail("the table has one column of nodes, but an edge needs two; check the export");
    }
    // The column of pandas' index has no name.
    const bool skips_first = names_.size() > 2 && (names_[0].empty() || weight_rank(names_[0]) > 0 || has_ends_last());
    layout_.source = skips_first ? 1 : 0;
    layout_.target = layout_.source + 1;
    const std::size_t most = names_[0].empty() ? 4 : 3;
    if (std::min(names_.size(), sample_.width) > most && options_.weight_column.empty() &&
        layout_.kind != RowKind::blast) {
      fail(
          "the header doesn't say which columns are the nodes; give --source-column, --target-column and "
          "--weight-column, or --format matrix if this is an adjacency matrix");
    }
  }

  // In "Drug,Target,Source", the source is the database that a row came from.
  void refuse_source_of_data() const {
    if (layout_.source < layout_.target || !is_one_of(bare_word(names_[layout_.source]), "source origin") ||
        share_names(body(), layout_.source, layout_.target)) {
      return;
    }
    for (std::size_t column = 0; column < layout_.target; ++column) {
      if (names_[column].empty() || weight_rank(names_[column]) > 0) continue;
      fail(fmt::format("either {} or {} may hold the nodes that edges start from; choose with --source-column",
                       in_quotes(names_[column]), in_quotes(names_[layout_.source])));
    }
  }

  // As in "Id,Person,Friend".
  bool has_ends_last() const {
    const bool is_chosen = !options_.source_column.empty() || !options_.target_column.empty() ||
                           (!options_.weight_column.empty() && options_.weight_column != "none");
    if (names_.size() != 3 || is_chosen || !holds_numbers(0) || weight_rank(names_[2]) > 0) return false;
    if (!holds_numbers(2) && share_names(body(), 1, 2)) return true;
    if (first_column_counts(body()) || (!holds_numbers(1) && !holds_numbers(2))) {
      const std::string cause =
          in_quotes(names_[0]) + " may hold nodes or only describe the rows; give --source-column and --target-column";
      // A plain edge list starts with its nodes.
      if (sample_.dialect.is_punctuated()) fail(cause);
      warn(cause);
    }
    return false;
  }

  void choose_weight() {
    const std::string& wanted = options_.weight_column;
    constexpr std::size_t kMitabConfidence = 14;
    if (wanted == "none") {
      layout_.weight = kNoColumn;
    } else if (layout_.kind == RowKind::networkx) {
      layout_.weight_key = wanted.empty() ? "weight" : wanted;
    } else if (layout_.kind == RowKind::mitab && !wanted.empty() && !parse_integer<std::size_t>(wanted) &&
               column_named(names_, wanted) == kNoColumn) {
      layout_.weight = kMitabConfidence;
      layout_.weight_key = wanted;
    } else if (!wanted.empty()) {
      layout_.weight = column_asked(wanted, "--weight-column");
    } else if (layout_.kind != RowKind::blast && layout_.kind != RowKind::mitab) {
      names_.empty() ? weight_by_place() : weight_by_header();
    }
    if (!wanted.empty()) layout_.weight_is_required = wanted != "none";
  }

  void weight_by_place() {
    if (std::max(layout_.source, layout_.target) < 2) return;
    if (sample_.width > 2) fail("the table has no header; choose the weight with --weight-column (a number, or none)");
  }

  void weight_by_header() {
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < names_.size(); ++column) {
      if (column != layout_.source && column != layout_.target && !names_[column].empty()) others.push_back(column);
    }
    if (others.empty()) {
      // A header may leave the weights unnamed.
      const bool is_next = layout_.source + layout_.target == 1 && !sample_.dialect.is_punctuated();
      layout_.weight = is_next ? 2 : kNoColumn;
      return;
    }
    const auto rank = [&](std::size_t column) { return weight_rank(names_[column]); };
    std::ranges::stable_sort(others, std::greater(), rank);
    layout_.weight = others[0];
    if (rank(others[0]) > 0) {
      if (others.size() == 1 || rank(others[1]) < rank(others[0])) return;
      fail(fmt::format("both {} and {} may be the weight; choose with --weight-column", in_quotes(names_[others[0]]),
                       in_quotes(names_[others[1]])));
    }
    const bool is_third = others.size() == 1;
    std::erase_if(others, [&](std::size_t column) {
      return (!is_third && !may_be_weight(names_[column])) || !holds_numbers(column);
    });
    if (is_third && !others.empty() && takes_as_weight(others[0])) return;
    layout_.weight = kNoColumn;
    if (!others.empty()) warn(unused_weight_warning(names_[others[0]]));
  }

  // For the only column beside the nodes, which holds numbers.
  bool takes_as_weight(std::size_t column) const {
    if (may_be_weight(names_[column])) return column > 0 || !first_column_counts(body());
    // A comment doesn't take the weights from a plain edge list.
    if (head_.first_row > head_.titles || sample_.dialect.is_punctuated() || column != 2) return false;
    warn(in_quotes(names_[column]) + " is the weight; --weight-column none ignores it");
    return true;
  }

  // Gephi's "Type".
  void choose_direction() {
    const std::size_t column = column_named(names_, "type");
    if (!body().empty() && is_one_of(lower_case(cell_at(body()[0].cells, column)), "directed undirected"))
      layout_.direction = column;
  }

  // A longer row has a delimiter inside a name or a number, which shifts the columns after it.
  void limit_cells() {
    const bool is_free =
        layout_.kind == RowKind::mitab || layout_.kind == RowKind::blast || options_.format == "mcl-abc";
    if (is_free || layout_.most_cells != kMostColumns) return;
    if (!options_.weight_column.empty() && (names_.empty() || !sample_.dialect.is_punctuated())) return;
    layout_.most_cells = names_.empty() ? 3 : std::max(names_.size(), layout_.weight + 1);
  }

  const TextSource& source_;
  const TableSample& sample_;
  const TableHead& head_;
  const Cells& names_;
  const Options& options_;
  const Context& context_;
  TableLayout& layout_;
};

}  // namespace

void choose_columns(const TextSource& source, const TableSample& sample, const TableHead& head, const Options& options,
                    const Context& context, TableLayout& layout, Origin& origin) {
  ColumnChoice(source, sample, head, options, context, layout).choose(origin);
}

}  // namespace entrain
