// A node and its neighbours on each line, as NetworkX and Gephi write them.
#include <algorithm>
#include <array>
#include <set>

#include "io/formats.h"
#include "io/limits.h"
#include "io/table/fields.h"
#include "support/name_index.h"

namespace entrain {
namespace {

// The commonest of the delimiters, of which a space counts only if there is no other.
Dialect adjacency_dialect(std::string_view opening) {
  constexpr std::string_view kDelimiters = "\t;,|";
  std::array<std::size_t, kDelimiters.size()> counts{};
  while (!opening.empty()) {
    const std::string_view line = take_line(opening);
    for (std::size_t at = 0; at < counts.size() && !is_preamble(line); ++at) {
      counts[at] += std::ranges::count(line, kDelimiters[at]);
    }
  }
  const auto* most = std::ranges::max_element(counts);
  return {*most == 0 ? ' ' : kDelimiters[most - counts.begin()], Quoting::within_line};
}

}  // namespace

// No node has two lines, the lines are of many lengths, and what follows the second cell names nodes, not weights.
bool looks_like_adjacency_list(const TextSource& source) {
  const std::string_view opening = source.opening();
  const Dialect dialect = adjacency_dialect(opening.substr(0, 1 << 14));
  Unescaped unescaped;
  Cells cells;
  Cells further;
  std::set<std::string_view> heads;
  std::set<std::size_t> lengths;
  std::size_t rows = 0;
  for (std::string_view text = opening; !text.empty();) {
    const std::string_view line = take_line(text);
    if (is_preamble(line)) continue;
    split_cells(line, dialect, unescaped, cells);
    if (cells.empty()) continue;
    if (!heads.insert(cells[0]).second || std::ranges::count(cells, "") > 0) return false;
    lengths.insert(cells.size());
    if (cells.size() > 2) further.insert(further.end(), cells.begin() + 2, cells.end());
    if (++rows == 200 && lengths.size() == 1) return false;
  }
  if (lengths.size() < 3 || *lengths.rbegin() < 4) return false;
  const auto is_fraction = [](std::string_view cell) { return !parse_integer<std::int64_t>(cell) && parse_real(cell); };
  if (std::ranges::any_of(further, is_fraction)) return false;
  // In a triangular matrix every line has a length of its own.
  if (lengths.size() + 1 >= rows && rows > 4) return false;
  const auto known = std::ranges::count_if(further, [&](std::string_view cell) { return heads.contains(cell); });
  return source.opening_is_all() ? 2 * known >= std::ssize(further) : known > 0;
}

GraphData read_adjacency_list(TextSource& source, const Options& options, const Context& context) {
  GraphBuilder builder(source, options, context);
  const Dialect dialect = adjacency_dialect(source.opening().substr(0, 1 << 14));
  NameIndex index;
  Unescaped unescaped;
  Cells cells;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    if (index.names().size() == 0 ? is_preamble(line) : is_comment_or_blank(line)) return;
    unescaped.clear();
    split_cells(line, dialect, unescaped, cells);
    if (cells.empty()) return;
    if (cells.size() > kMostColumns) {
      source.fail(number, "the line is past the limit of " + counted(kMostColumns, "column"));
    }
    if (cells[0].empty()) source.fail(number, "the line doesn't start with a node; add its name");
    const NodeId node = index.find_or_add(cells[0]);
    for (const std::string_view neighbour : std::span(cells).subspan(1)) {
      if (!neighbour.empty()) builder.add(node, index.find_or_add(neighbour), {}, number, Arrow::unstated);
    }
  });
  return std::move(builder).finish(std::move(index).take_names());
}

}  // namespace entrain
