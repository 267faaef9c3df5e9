// What people and tools call the columns of a table, and the attributes of nodes and edges.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/table/fields.h"

namespace entrain {

// "Protein_1" and "ID interactor A" become "protein1" and "idinteractora".
std::string bare_word(std::string_view name);

// Whether `word` is among `words`, which have spaces between them.
bool is_one_of(std::string_view word, std::string_view words);

// The first column of that name, whatever its case and punctuation; or kNoColumn.
std::size_t column_named(const Cells& names, std::string_view name);

// Whether the name is nothing but words that columns of nodes are called, with perhaps one of the `endings`.
bool is_node_column(std::string_view name, std::string_view endings = {});

struct EndColumns {
  std::size_t source;
  std::size_t target;
  bool differ_by_ending;  // like "gene1" and "gene2", which could also be two nodes
};

// The columns of an edge's ends, if the row reads as a header that names them. Where it `is_header` for certain, any
// two names that differ only in endings such as A and B will do.
std::optional<EndColumns> end_columns_in(const Cells& row, bool is_header = false);

// Gephi exports one beside the table of edges.
bool is_node_table_header(const Cells& row);

// How surely the name is that of a weight: 0 if it is not, and most for "weight".
int weight_rank(std::string_view name);
// False for ids, times and the like.
bool may_be_weight(std::string_view name);
std::string unused_weight_warning(std::string_view name);

// The same for the name of a node's group.
int label_rank(std::string_view name);

}  // namespace entrain
