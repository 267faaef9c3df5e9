// From a record of an edge table to its two nodes and its weight.
#pragma once

#include <cstdint>
#include <string_view>

#include "io/table/layout.h"

namespace entrain {

struct Row {
  enum class Holds { edge, only_nodes, header, nothing };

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

  Row read(std::string_view record, std::uint64_t line) {
    if (is_simple_) {
      Fields fields(record);
      Row row{fields.next(), fields.next(), trimmed(fields.next()), layout_.arrow};
      if (is_bare(row.source) && is_bare(row.target) && !row.weight.starts_with('"') && fields.done() &&
          row.source != layout_.source_title) {
        if (layout_.weight == kNoColumn) row.weight = {};
        return row;
      }
    }
    return read_cells(record, line);
  }

 private:
  // Whether there is surely no quote to take off and no space to trim.
  static bool is_bare(std::string_view name) {
    return !name.empty() && static_cast<signed char>(name.front()) > '"' && static_cast<signed char>(name.back()) > ' ';
  }

  Row read_cells(std::string_view record, std::uint64_t line);
  void read_mitab(Row& row) const;
  void split_edge_name(Row& row, std::uint64_t line) const;

  const TextSource& source_;
  const TableLayout& layout_;
  Unescaped& unescaped_;
  bool is_simple_;
  Cells cells_;
};

}  // namespace entrain
