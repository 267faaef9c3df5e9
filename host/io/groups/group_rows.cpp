#include "io/groups/group_rows.h"

#include <algorithm>
#include <utility>

#include "io/csv_field.h"
#include "io/limits.h"

namespace entrain {

GroupRows::GroupRows(std::string_view text, const GroupCollector& groups) : text_(text), groups_(groups) {
  constexpr std::uint64_t kLinesTried = 2000;
  const bool has_tabs = text.find('\t') != std::string_view::npos;
  Dialect best{has_tabs ? '\t' : ' '};
  std::pair<std::uint64_t, std::uint64_t> most;  // rows that start with a node, and all nodes
  for (const char delimiter : {'\t', ' ', ';', ',', '|'}) {
    if (delimiter != ' ' && text.find(delimiter) == std::string_view::npos) continue;
    dialect_ = {delimiter, is_blank(delimiter) ? Quoting::within_line : Quoting::across_lines};
    std::pair<std::uint64_t, std::uint64_t> found;
    std::uint64_t rows = 0;
    std::uint64_t split = 0;
    walk([&](const Cells& cells, std::uint64_t line) {
      found.first += static_cast<std::uint64_t>(groups.is_node(cells[0]));
      found.second += std::ranges::count_if(cells, [&](std::string_view cell) { return groups.is_node(cell); });
      ++rows;
      split += static_cast<std::uint64_t>(cells.size() > 1);
      return line < kLinesTried;
    });
    if (found > most) best = dialect_;
    most = std::max(most, found);
    // Spaces and commas in a table with tabs belong to its text.
    if (delimiter == '\t' && 2 * split > rows) break;
  }
  dialect_ = best;
}

void GroupRows::for_each(const std::function<bool(const Cells&, std::uint64_t)>& visit) const {
  if (const std::uint64_t line = walk(visit); line > 0) groups_.source().fail(line, kOpenQuote);
}

std::uint64_t GroupRows::walk(const std::function<bool(const Cells&, std::uint64_t)>& visit) const {
  Cells cells;
  Unescaped unescaped;
  std::uint64_t next_line = 1;
  for (std::string_view rest = text_; !rest.empty(); unescaped.clear()) {
    const std::uint64_t line = next_line;
    const auto record = take_record(rest, dialect_, next_line);
    if (!record) return line;
    split_cells(*record, dialect_, unescaped, cells);
    if (cells.size() > kMostColumns)
      groups_.source().fail(line, "the line is past the limit of " + counted(kMostColumns, "column"));
    if (dialect_.delimiter == ' ' && cells.size() > 1 && groups_.is_node(*record)) cells = {trimmed(*record)};
    for (std::string_view& cell : cells) {
      const std::string_view unguarded = without_formula_guard(cell);
      if (dialect_.is_punctuated() && unguarded != cell && groups_.is_node(unguarded)) cell = trimmed(unguarded);
    }
    // A node's own name may start like a comment.
    const bool is_comment = is_comment_or_blank(*record) || record->starts_with('!');
    if (cells.empty() || (is_comment && !groups_.is_node(cells[0]))) continue;
    if (!visit(cells, line)) break;
  }
  return 0;
}

}  // namespace entrain
