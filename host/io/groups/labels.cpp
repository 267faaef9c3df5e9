// A node and its label on each row, perhaps among other columns.
#include <algorithm>
#include <vector>

#include "io/groups/group_rows.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

class LabelTable {
 public:
  LabelTable(const GroupRows& rows, const std::string& wanted, GroupCollector& groups)
      : rows_(rows), wanted_(wanted), groups_(groups), header_line_(label_header_line(rows, wanted, groups)) {}

  void read() {
    survey();
    choose_columns();
    rows_.for_each([&](const Cells& cells, std::uint64_t line) {
      const bool is_title = line <= header_line_ || (line < first_line_ && cells.size() != columns_.size());
      const bool is_header_again = !header_.empty() && std::ranges::equal(cells, header_);
      if (is_title || is_header_again) return true;
      if (cells.size() > columns_.size()) {
        groups_.source().fail(line, "expected a node and its label; use tabs or quotes if they hold spaces or commas");
      }
      if (!cell_at(cells, label_).empty()) groups_.add(cells[label_], cell_at(cells, node_));
      return true;
    });
  }

 private:
  struct Column {
    std::uint64_t nodes = 0;  // distinct ones
    NameIndex values;
  };

  void survey() {
    constexpr std::size_t kWidest = 1000;
    std::uint64_t cells_left = 200'000;
    rows_.for_each([&](const Cells& cells, std::uint64_t line) {
      if (line == header_line_) header_.assign(cells.begin(), cells.end());
      if (line <= header_line_) return true;
      if (first_line_ == 0) {
        if (std::ranges::none_of(cells, [&](std::string_view cell) { return groups_.is_node(cell); })) return true;
        first_line_ = line;
        columns_.resize(std::clamp<std::size_t>(header_.empty() ? cells.size() : header_.size(), 2, kWidest));
      }
      ++surveyed_;
      for (std::size_t at = 0; at < std::min(cells.size(), columns_.size()); ++at) {
        const NodeId known = columns_[at].values.names().size();
        const bool is_new = columns_[at].values.find_or_add(cells[at]) == known;
        columns_[at].nodes += static_cast<std::uint64_t>(is_new && groups_.is_node(cells[at]));
      }
      cells_left -= std::min<std::uint64_t>(cells_left, columns_.size());
      return cells_left > 0;
    });
    if (columns_.empty()) columns_.resize(std::clamp<std::size_t>(header_.size(), 2, kWidest));
  }

  std::string_view title(std::size_t column) const {
    return column < header_.size() ? header_[column] : std::string_view();
  }

  // A column named like a node wins, and else the one with most nodes. Without a header the first wins if it has any.
  void choose_node_column() {
    const auto merit = [&](std::size_t at) {
      const bool is_titled = header_.empty() ? at == 0 : is_node_column(title(at));
      return std::pair(columns_[at].nodes > 0 && is_titled, columns_[at].nodes);
    };
    node_ = label_ == 0 ? 1 : 0;
    for (std::size_t at = node_; at < columns_.size(); ++at) {
      if (at != label_ && merit(at) > merit(node_)) node_ = at;
    }
  }

  // "Label" is often a node's name, so it counts only if its values repeat.
  int rank_of(std::size_t at) const {
    const int rank = label_rank(title(at));
    return at == node_ || (rank == 1 && columns_[at].values.names().size() == surveyed_) ? 0 : rank;
  }

  void choose_columns() {
    const auto fail = [&](const std::string& cause) {
      groups_.source().fail(header_line_ > 0 ? header_line_ : first_line_, cause);
    };
    if (!wanted_.empty()) {
      const auto number = parse_integer<std::size_t>(wanted_);
      label_ = number ? *number - 1 : column_named({header_.begin(), header_.end()}, wanted_);
      if (label_ >= columns_.size()) fail("there is no column " + in_quotes(wanted_) + "; check --label-column");
      return choose_node_column();
    }
    std::vector<int> ranks;
    for (std::size_t at = 0; at < columns_.size(); ++at) ranks.push_back(rank_of(at));
    const auto best = std::ranges::max_element(ranks);
    if (*best > 0 && std::ranges::count(ranks, *best) == 1) label_ = best - ranks.begin();
    choose_node_column();
    if (label_ != kNoColumn) return;
    const bool has_index = columns_.size() == 3 && !header_.empty() && header_[0].empty() && node_ > 0;
    if (columns_.size() > 2 && !has_index) {
      fail("several columns may hold the label; choose with --label-column, or use tabs if labels hold spaces");
    }
    label_ = (has_index ? 3 : 1) - node_;
  }

  const GroupRows& rows_;
  const std::string& wanted_;
  GroupCollector& groups_;
  std::uint64_t header_line_;
  std::vector<std::string> header_;
  std::uint64_t first_line_ = 0;  // the first with a node
  std::uint64_t surveyed_ = 0;
  std::vector<Column> columns_;
  std::size_t node_ = kNoColumn;
  std::size_t label_ = kNoColumn;
};

}  // namespace

// It is the last likely row above the first node.
std::uint64_t label_header_line(const GroupRows& rows, const std::string& label_column, const GroupCollector& groups) {
  constexpr std::uint64_t kLinesSearched = 50;
  std::uint64_t header = 0;
  rows.for_each([&](const Cells& cells, std::uint64_t line) {
    if (cells[0] == "node" && cell_at(cells, 1) == "cluster") {
      header = line;
      return false;
    }
    if (std::ranges::any_of(cells, [&](std::string_view cell) { return groups.is_node(cell); })) return false;
    const bool names_nodes = std::ranges::any_of(cells, [](std::string_view cell) { return is_node_column(cell); });
    const bool names_labels = std::ranges::any_of(cells, [](std::string_view cell) { return label_rank(cell) > 0; });
    const bool is_asked = !label_column.empty() && !parse_integer<std::size_t>(label_column) &&
                          column_named(cells, label_column) != kNoColumn;
    if (cells.size() > 1 &&
        (is_asked || (names_nodes && names_labels) || (header == 0 && cells.size() == 2 && names_nodes))) {
      header = line;
    }
    return line < kLinesSearched;
  });
  return header;
}

void read_labels(const GroupRows& rows, const std::string& label_column, GroupCollector& groups) {
  LabelTable(rows, label_column, groups).read();
}

}  // namespace entrain
