// How a table's text splits into records, and a record into cells.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/text.h"

namespace entrain {

// A quote opens a cell only if its partner closes the cell. Any other quote is text.
enum class Quoting { none, within_line, across_lines };

// Each line is split on tabs if it has one, and else on spaces.
inline constexpr char kTabOrSpaces = 0;

struct Dialect {
  char delimiter = kTabOrSpaces;  // a space stands for any run of blanks
  Quoting quoting = Quoting::within_line;
  bool trims = true;
  bool hash_starts_names = false;  // "#tag" is a node, and only "# text" is a comment

  bool is_punctuated() const { return delimiter != kTabOrSpaces && !is_blank(delimiter); }
};

using Cells = std::vector<std::string_view>;
// Holds the cells that are not simply part of the text.
using Unescaped = std::deque<std::string>;

inline constexpr std::size_t kNoColumn = ~std::size_t{0};

inline std::string_view cell_at(const Cells& cells, std::size_t column) {
  return column < cells.size() ? cells[column] : std::string_view();
}

// Drops the empty cells at the end, and stops one cell past kMostColumns.
void split_cells(std::string_view record, Dialect dialect, Unescaped& unescaped, Cells& cells);

// Removes and returns the first line, or several if a quoted cell runs over them, and adds their number to `line`.
// If a quote is left open, it returns nothing and changes nothing.
std::optional<std::string_view> take_record(std::string_view& text, Dialect dialect, std::uint64_t& line);

inline constexpr const char* kOpenQuote = "a quote opens a field but none closes it; add or remove the quote";

// Whether a line that starts with '#' is shaped like a row, and not like a remark.
bool hash_may_start_name(std::string_view line, char delimiter);

// Blank lines too.
inline bool is_remark(std::string_view line, Dialect dialect) {
  return is_comment_or_blank(line) && !(dialect.hash_starts_names && hash_may_start_name(line, dialect.delimiter));
}

// Before the first row, the comments of KONECT ("% ...") and ClustEval ("// ...") are skipped too.
bool is_preamble(std::string_view line, Dialect dialect = {});

}  // namespace entrain
