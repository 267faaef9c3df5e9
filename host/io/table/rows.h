// From a record of an edge table to its two nodes and its weight.
#pragma once

#include <cstdint>
#include <string_view>

#include "io/table/layout.h"
#include "io/table/plain_row.h"

namespace entrain {

struct Row {
  enum class Holds { edge, only_nodes, header, lone_name, nothing };

  std::string_view source;
  std::string_view target;
  std::string_view weight;  // empty if there is none
  Arrow arrow = Arrow::unstated;
  Holds holds = Holds::edge;
};

// One for each thread. A row's text lasts as long as the record and `unescaped` do.
class RowReader {
 public:
  RowReader(const TextSource& source, const TableLayout& layout, Unescaped& unescaped);

  Row read(std::string_view record, std::uint64_t line);

  // The same for the rows of a plain edge list, and much quicker. False for any other.
  [[gnu::always_inline]] bool read_plain(std::string_view record, PlainRow& row) const {
    if (!is_simple_ || !split_plain_row(record, row) || row.source == layout_.source_title) return false;
    if (layout_.weight == kNoColumn) row.weight = {};
    return true;
  }

 private:
  void read_mitab(Row& row) const;
  void split_edge_name(Row& row, std::uint64_t line) const;

  const TextSource& source_;
  const TableLayout& layout_;
  Unescaped& unescaped_;
  bool is_simple_;
  Cells cells_;
};

}  // namespace entrain
