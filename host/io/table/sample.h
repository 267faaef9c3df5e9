// A table's first rows, split into cells: what its layout is told from.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "entrain/options.h"
#include "io/table/fields.h"
#include "io/text_source.h"

namespace entrain {

struct SampleRow {
  Cells cells;
  std::string_view text;
  std::uint64_t line;
  bool follows_blank;
  std::string_view comment;  // the last between the row before and this one
};

// Its views are into the source's opening.
struct TableSample {
  TableSample(std::string_view text, std::uint64_t line, Dialect as);

  // Whether the column has a number, and mostly numbers, in the rows from `first` on.
  bool holds_numbers(std::size_t column, std::size_t first) const;
  std::span<const SampleRow> rows_from(std::size_t first) const {
    return std::span(rows).subspan(std::min(first, rows.size()));
  }

  Dialect dialect;
  std::vector<std::string_view> comments;  // those above the first row
  std::vector<SampleRow> rows;
  std::size_t width = 0;  // the commonest number of cells, other than 1
  bool is_whole = false;  // whether every row of the text is here
  bool has_open_quote = false;
  Unescaped unescaped;
};

// Finds the delimiter. Throws InputError if two fit equally well.
TableSample sample_table(TextSource& source, const Options& options);

std::string_view delimiter_name(const TableSample& sample);

}  // namespace entrain
