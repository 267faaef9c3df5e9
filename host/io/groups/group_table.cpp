// Tells the tables of groups apart, and reads those with a group or an annotation on each row.
#include <algorithm>
#include <vector>

#include "io/groups/group_rows.h"

namespace entrain {
namespace {

// Columns of the Gene Ontology's annotation format.
constexpr std::size_t kGafId = 1;
constexpr std::size_t kGafSymbol = 2;
constexpr std::size_t kGafQualifier = 3;
constexpr std::size_t kGafTerm = 4;
constexpr std::size_t kGafSynonyms = 10;
constexpr std::size_t kGafColumns = 15;

bool is_go_term(std::string_view cell) {
  return cell.starts_with("GO:") && parse_integer<std::uint32_t>(cell.substr(3));
}

// What the rows are like, from the first that has a node.
class RowShapes {
 public:
  explicit RowShapes(const GroupCollector& groups) : groups_(groups), seen_(groups.graph().names.size()) {}

  void see(const Cells& cells) {
    std::size_t nodes = 0;
    for (std::size_t at = 0; at < cells.size(); ++at) {
      const NodeId node = groups_.node_named(cells[at]);
      if (node == kNoNode) continue;
      ++nodes;
      repeats_ |= seen_[node];
      seen_[node] = true;
      if (node_column_ == kNoColumn) node_column_ = at;
      nodes_in_one_column_ &= at == node_column_;
    }
    if (nodes == 0 && rows_ == 0) return;
    ++rows_;
    lone_ += static_cast<std::uint64_t>(cells.size() == 1);
    wide_ += static_cast<std::uint64_t>(cells.size() > 2);
    if (cells.size() != 2) return;
    has_other_second_ |= !groups_.is_node(cells[1]);
    seconds_.find_or_add(cells[1]);
  }

  // Rows of two are labels, unless they are pairs of nodes that never repeat.
  bool are_labels() const {
    if (rows_ == 0) return true;  // for the message
    if (nodes_in_one_column_ && 2 * lone_ < rows_) return wide_ == 0 || rows_ >= 3;
    if (wide_ > 0) return false;
    if (lone_ == 0) return repeats_ || has_other_second_;
    return 2 * std::uint64_t{seconds_.names().size()} <= rows_ - lone_ && lone_ < rows_;
  }

 private:
  const GroupCollector& groups_;
  std::vector<bool> seen_;
  NameIndex seconds_;
  std::uint64_t rows_ = 0;
  std::uint64_t lone_ = 0;
  std::uint64_t wide_ = 0;
  std::size_t node_column_ = kNoColumn;
  bool nodes_in_one_column_ = true;
  bool repeats_ = false;
  bool has_other_second_ = false;
};

std::string_view table_format(const GroupRows& rows, const std::string& label_column, const GroupCollector& groups) {
  constexpr std::uint64_t kLinesSearched = 1000;
  std::string_view format;
  rows.for_each([&](const Cells& cells, std::uint64_t line) {
    if (cells.size() > 2 && cells[1].starts_with("http") && !groups.is_node(cells[0]) && !groups.is_node(cells[1])) {
      format = "gmt";
    } else if (cells.size() > 2 &&
               std::ranges::any_of(cells, [&](auto cell) { return is_go_term(cell) && !groups.is_node(cell); })) {
      format = cells.size() >= kGafColumns && is_go_term(cells[kGafTerm]) ? "gaf" : "go-table";
      if (is_go_term(cells[0]) && groups.is_node(cells.back()) && groups.is_node(cells[cells.size() - 2]))
        format = "gmt";
    }
    return format.empty() && line < kLinesSearched;
  });
  if (!format.empty() && (format != "go-table" || label_column.empty())) return format;
  if (label_header_line(rows, label_column, groups) > 0 || parse_integer<std::size_t>(label_column)) return "labels";
  RowShapes shapes(groups);
  rows.for_each([&](const Cells& cells, std::uint64_t /*line*/) {
    shapes.see(cells);
    return true;
  });
  return shapes.are_labels() ? "labels" : "clusters";
}

// A gene matches by its id, its symbol or a synonym, in that order.
void read_gaf_row(const Cells& cells, std::uint64_t line, GroupCollector& groups) {
  if (cells.size() < kGafColumns) groups.source().fail(line, "a GAF line needs 15 or 17 columns; it may be truncated");
  if (cells[kGafQualifier].starts_with("NOT")) return;
  NodeId node = groups.node_named(cells[kGafId]);
  if (node == kNoNode) node = groups.node_named(cells[kGafSymbol]);
  for (std::string_view synonyms = cells[kGafSynonyms]; node == kNoNode && !synonyms.empty();) {
    const std::string_view synonym = synonyms.substr(0, synonyms.find('|'));
    synonyms.remove_prefix(std::min(synonyms.size(), synonym.size() + 1));
    node = groups.node_named(synonym);
  }
  groups.add(cells[kGafTerm], node, cells[kGafId]);
}

// A node, then columns of which some are GO terms. Or else the term comes first, and then the node.
void read_go_row(const Cells& cells, GroupCollector& groups) {
  const std::string_view name = is_go_term(cells[0]) ? cell_at(cells, 1) : cells[0];
  for (const std::string_view cell : cells) {
    if (is_go_term(cell)) groups.add(cell, name);
  }
}

void read_members(std::string_view group, const Cells& cells, std::size_t first, GroupCollector& groups) {
  for (std::size_t at = first; at < cells.size(); ++at) {
    if (!cells[at].empty()) groups.add(group, cells[at]);
  }
}

}  // namespace

std::string_view read_group_table(std::string_view text, std::string_view format, const std::string& label_column,
                                  GroupCollector& groups) {
  const GroupRows rows(text, groups);
  if (format == "auto") format = table_format(rows, label_column, groups);
  if (format == "labels") {
    read_labels(rows, label_column, groups);
    return format;
  }
  std::uint64_t count = 0;
  rows.for_each([&](const Cells& cells, std::uint64_t line) {
    if (format == "gaf") read_gaf_row(cells, line, groups);
    if (format == "go-table") read_go_row(cells, groups);
    if (format == "gmt") read_members(cells[0], cells, 2, groups);
    if (format == "clusters") read_members(std::to_string(count++), cells, 0, groups);
    return true;
  });
  return format;
}

}  // namespace entrain
