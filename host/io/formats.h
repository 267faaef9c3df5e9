// The readers, and the tests that tell their formats from a file's opening. read_graph() chooses among them.
#pragma once

#include <string>
#include <string_view>

#include "entrain/options.h"
#include "graph/graph_data.h"
#include "io/graph_builder.h"
#include "io/text_source.h"
#include "support/context.h"

namespace entrain {

// Whatever has an edge on each row, and adjacency matrices. It tells these apart itself, and sets Origin::format.
GraphData read_table(TextSource& source, const Options& options, const Context& context);

// mcl's native matrix, as text or in binary. Nodes are named by their indices.
GraphData read_mci(TextSource& source, const Options& options, const Context& context);
GraphData read_binary_mci(TextSource& source, const Options& options, const Context& context);
// What both end in. `domain` has the nodes' ascending indices, or is empty for 0, 1, 2...
GraphData native_graph(GraphBuilder builder, NodeId size, std::vector<std::uint64_t> domain);

// Renames a native matrix's nodes from a file of "index name" lines.
void apply_tab_file(const std::string& path, const std::string& encoding, GraphData& graph, const Context& context);

GraphData read_matrix_market(TextSource& source, const Options& options, const Context& context);
GraphData read_metis(TextSource& source, const Options& options, const Context& context);
GraphData read_pajek(TextSource& source, const Options& options, const Context& context);
GraphData read_gml(TextSource& source, const Options& options, const Context& context);
GraphData read_graphml(TextSource& source, const Options& options, const Context& context);
GraphData read_sif(TextSource& source, const Options& options, const Context& context);
GraphData read_dimacs(TextSource& source, const Options& options, const Context& context);
GraphData read_phylip(TextSource& source, const Options& options, const Context& context);
GraphData read_npz(TextSource& source, const Options& options, const Context& context);
GraphData read_lgl(TextSource& source, const Options& options, const Context& context);
GraphData read_adjacency_list(TextSource& source, const Options& options, const Context& context);

bool looks_like_dimacs(std::string_view opening);
bool looks_like_phylip(std::string_view opening);
bool looks_like_lgl(std::string_view opening);
bool looks_like_adjacency_list(const TextSource& source);
bool looks_like_gml(std::string_view opening);
bool looks_like_xml(std::string_view opening);

// These have no mark of their own, so the file's name may tip the balance.
bool looks_like_bare_matrix_market(const TextSource& source);
bool looks_like_metis(const TextSource& source);
bool looks_like_sif(const TextSource& source);

// "csv" for "Edges.CSV.gz".
std::string extension_of(std::string_view path);

}  // namespace entrain
