// Which columns of an edge table are the nodes and the weight, and what is special about its rows.
#pragma once

#include <cstddef>
#include <string>

#include "io/graph_builder.h"
#include "io/limits.h"
#include "io/table/head.h"

namespace entrain {

enum class RowKind {
  plain,
  blast,      // the target "*" is no hit
  mitab,      // "-" is no interactor, a column may deny the interaction, and the weight is one of several scores
  cytoscape,  // both ends are in one cell, as "A (relation) B"
  two_mode,   // KONECT numbers each side from 1
  networkx    // the third cell is a dictionary
};

struct TableLayout {
  std::string format;
  Dialect dialect;
  RowKind kind = RowKind::plain;
  Arrow arrow = Arrow::unstated;
  bool percent_starts_comments = false;
  bool warns_of_hashes = false;
  bool skips_lone_names = false;

  // Counted from 0.
  std::size_t source = 0;
  std::size_t target = 1;
  std::size_t weight = 2;
  std::size_t direction = kNoColumn;
  std::size_t relation = kNoColumn;
  std::size_t node = kNoColumn;  // of a row without ends, as Neo4j exports a node
  std::size_t most_cells = kMostColumns;

  std::string weight_key;  // within the weight's cell
  bool weight_is_required = false;

  // The header's cells at the two ends, by which it is known when joined files repeat it. Empty without one.
  std::string source_title;
  std::string target_title;
};

// The formats of particular tools. If the table is one, this sets what the tool fixes and may name the columns.
bool recognise_tool(const TextSource& source, const TableSample& sample, const Options& options, TableHead& head,
                    TableLayout& layout);

// Also notes the columns in the origin. Throws InputError if the table leaves them in doubt.
void choose_columns(const TextSource& source, const TableSample& sample, const TableHead& head, const Options& options,
                    const Context& context, TableLayout& layout, Origin& origin);

// The source must stand at the first row after the head. If that `may_be_header`, the rest of the file settles it.
GraphData read_edge_rows(TextSource& source, const TableLayout& layout, bool may_be_header, GraphBuilder builder,
                         const Context& context);

}  // namespace entrain
