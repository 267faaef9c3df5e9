#include "io/table/rows.h"

#include <fmt/format.h>

namespace entrain {
namespace {

// From "{'weight': 2.5, 'kind': 'x'}" or "{'weight': np.float64(2.5)}".
std::string_view dictionary_value(std::string_view text, const std::string& key) {
  std::size_t at = text.find("'" + key + "':");
  if (at == std::string_view::npos) at = text.find('"' + key + "\":");
  if (at == std::string_view::npos) return {};
  text.remove_prefix(at + key.size() + 3);
  text = trimmed(text.substr(0, text.find_first_of(",})")));
  return text.starts_with("np.") ? text.substr(text.find('(') + 1) : text;
}

// From "author score:high|intact-miscore:0.56(text)". Without a key, the first.
std::string_view mitab_score(std::string_view text, std::string_view key) {
  while (!text.empty()) {
    const std::string_view score = text.substr(0, text.find('|'));
    text.remove_prefix(std::min(text.size(), score.size() + 1));
    const std::size_t colon = score.find(':');
    if (!key.empty() && score.substr(0, colon) != key) continue;
    const std::string_view value = score.substr(colon + 1);
    return value.substr(0, value.find('('));
  }
  return {};
}

}  // namespace

RowReader::RowReader(const TextSource& source, const TableLayout& layout, Unescaped& unescaped)
    : source_(source),
      layout_(layout),
      unescaped_(unescaped),
      is_simple_(layout.dialect.delimiter == kTabOrSpaces && layout.kind == RowKind::plain && layout.source == 0 &&
                 layout.target == 1 && (layout.weight == 2 || layout.weight == kNoColumn) && layout.most_cells >= 3 &&
                 layout.direction == kNoColumn && !layout.weight_is_required) {}

Row RowReader::read(std::string_view record, std::uint64_t line) {
  split_cells(record, layout_.dialect, unescaped_, cells_);
  if (cells_.empty() || (layout_.percent_starts_comments && cells_[0].starts_with('%')))
    return {{}, {}, {}, {}, Row::Holds::nothing};
  Row row{cell_at(cells_, layout_.source), cell_at(cells_, layout_.target), trimmed(cell_at(cells_, layout_.weight)),
          layout_.arrow};
  if (layout_.skips_lone_names && cells_.size() == 1) return {{}, {}, {}, {}, Row::Holds::lone_name};
  if (const auto node = cell_at(cells_, layout_.node); !node.empty() && row.source.empty() && row.target.empty())
    return {node, node, {}, row.arrow, Row::Holds::only_nodes};
  if (row.source.empty() || row.target.empty()) {
    source_.fail(line, "an edge needs two node names, but the line is " + in_quotes(record) +
                           "; complete or remove it, or check --delimiter");
  }
  if (row.source == layout_.source_title && row.target == layout_.target_title && !parse_real(row.weight) &&
      !parse_real(row.source)) {
    row.holds = Row::Holds::header;
    return row;
  }
  if (cells_.size() > layout_.most_cells) {
    source_.fail(line, layout_.most_cells == 3 && layout_.source_title.empty()
                           ? "the line has more than three columns; choose the weight with --weight-column (a name, a "
                             "number or none), use tabs or quotes if names hold spaces, or see --format"
                           : fmt::format("the line has more than the table's {} columns; put quotes around a field "
                                         "that holds the delimiter",
                                         layout_.most_cells));
  }
  if (layout_.direction != kNoColumn) {
    row.arrow = lower_case(cell_at(cells_, layout_.direction)) == "undirected" ? Arrow::both_ways : Arrow::one_way;
  }
  if (layout_.kind == RowKind::blast && row.target == "*")
    row = {row.source, row.source, {}, row.arrow, Row::Holds::only_nodes};
  if (layout_.kind == RowKind::mitab) read_mitab(row);
  if (layout_.kind == RowKind::cytoscape) split_edge_name(row, line);
  if (layout_.kind == RowKind::networkx && row.weight.starts_with('{'))
    row.weight = dictionary_value(row.weight, layout_.weight_key);
  if (layout_.kind == RowKind::two_mode) {
    row.source = unescaped_.emplace_back("left:" + std::string(row.source));
    row.target = unescaped_.emplace_back("right:" + std::string(row.target));
  }
  if (layout_.weight_is_required && row.weight.empty() && row.holds == Row::Holds::edge) {
    source_.fail(line, fmt::format("column {} holds no weight; complete the line, or check --weight-column",
                                   layout_.weight + 1));
  }
  return row;
}

void RowReader::read_mitab(Row& row) const {
  constexpr std::size_t kNegative = 35;
  row.weight = mitab_score(row.weight, layout_.weight_key);
  if (row.source == "-" || row.target == "-" || lower_case(cell_at(cells_, kNegative)) == "true")
    row.holds = Row::Holds::only_nodes;
  if (row.source == "-") row.source = row.target;
  if (row.target == "-") row.target = row.source;
}

// Names may have brackets of their own, so the relation's column decides where there is one.
void RowReader::split_edge_name(Row& row, std::uint64_t line) const {
  const std::string_view name = row.source;
  std::string middle = fmt::format(" ({}) ", cell_at(cells_, layout_.relation));
  std::size_t at = name.find(middle);
  if (at == std::string_view::npos) {
    at = name.find(" (");
    const std::size_t end = name.find(") ", at);
    middle = end == std::string_view::npos || name.find(") ", name.find(" (", end)) != std::string_view::npos
                 ? ""
                 : name.substr(at, end + 2 - at);
  }
  if (middle.empty() || name.rfind(middle) != at) {
    source_.fail(line,
                 "the edge's name " + in_quotes(name) +
                     " doesn't split in one way into 'node (relation) node'; export the network as SIF or GraphML");
  }
  row.source = trimmed(name.substr(0, at));
  row.target = trimmed(name.substr(at + middle.size()));
}

}  // namespace entrain
