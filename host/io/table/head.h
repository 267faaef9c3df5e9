// What stands above a table's edges: titles, and a header.
#pragma once

#include <cstddef>
#include <string_view>

#include "entrain/options.h"
#include "io/table/sample.h"

namespace entrain {

struct TableHead {
  std::size_t titles = 0;     // rows of the sample
  std::size_t first_row = 0;  // the first that is not a title, nor a header for certain
  Cells names;                // of the columns, from a header or a comment; or empty
};

// The row near the top that names the columns of the nodes, or one that the options ask for. Else kNoColumn.
std::size_t named_header_row(const TableSample& sample, const Options& options);

TableHead find_head(const TableSample& sample, const Options& options);

// A comment above the first row that may as well be an edge from a name such as "#tag". Else empty.
std::string_view comment_like_edge(const TableSample& sample);

// Whether "node3" and the like stand beside "node1".
bool is_numbered_alike(std::string_view name, std::string_view other);

// What a first row is that could be either, going by its own text. The rest of the file then settles it.
enum class FirstRow { edge, header_unless_named_again, header_if_nodes_are_numbers };

FirstRow judge_first_row(std::string_view source, std::string_view target, std::string_view weight);

}  // namespace entrain
