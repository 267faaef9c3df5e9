#include "io/read_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "graph/components.h"
#include "graph/thinning.h"
#include "io/doubts.h"
#include "io/formats.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

struct Format {
  std::string_view name;
  GraphData (*read)(TextSource&, const Options&, const Context&);
  bool has_attributes = false;
  bool has_labels = false;
};

// Any other name is a kind of table.
constexpr std::array kFormats{Format{"mci", read_mci},
                              Format{"mtx", read_matrix_market},
                              Format{"metis", read_metis},
                              Format{"sif", read_sif},
                              Format{"dimacs", read_dimacs},
                              Format{"lgl", read_lgl},
                              Format{"phylip", read_phylip},
                              Format{"npz", read_npz},
                              Format{"adjlist", read_adjacency_list},
                              Format{"xgmml", read_graphml, true, true},
                              Format{"pajek", read_pajek, false, true},
                              Format{"gml", read_gml, true, true},
                              Format{"graphml", read_graphml, true, true}};

// The format that a line gives away, if any.
std::string_view format_marked_by(std::string_view line) {
  line = trimmed(line);
  if (line.empty() || std::string_view("(%*").find(line.front()) == std::string_view::npos) return {};
  const std::string word = lower_case(take_word(line));
  if (word.starts_with("(mclheader")) return "mci";
  if (word.starts_with("%%matrixmarket") || word.starts_with("%matrixmarket")) return "mtx";
  if (word.starts_with("*vertices")) return "pajek";
  // Infomap's files may open with the links, and at most their count.
  const bool opens_links = is_one_of(word, "*edges *arcs *links *intra *inter *multilayer *states");
  return opens_links && (line.empty() || parse_integer<std::uint64_t>(trimmed(line))) ? "pajek" : "";
}

// Whether the bracket that opens the line closes before another field, as in "[[a]] [[b]]".
bool starts_with_bracketed_name(std::string_view line) {
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t at = 0; at + 2 < line.size(); ++at) {
    if (line[at] == '"') is_quoted = !is_quoted;
    if (is_quoted && line[at] == '\\') ++at;
    if (is_quoted) continue;
    if (line[at] == '[' || line[at] == '{') ++depth;
    if ((line[at] == ']' || line[at] == '}') && --depth == 0) return line[at + 1] != line[0];
  }
  return false;
}

// Read as tables, some of these would give a wrong graph.
void refuse_other_formats(const TextSource& source) {
  std::string_view text = source.opening();
  std::string_view line;
  while (!text.empty() && (is_comment_or_blank(line) || line.starts_with("/*"))) line = trimmed(take_line(text));
  const auto starts = [&](auto... starts) { return (line.starts_with(starts) || ...); };
  std::string_view kind;
  if (starts("graph ", "digraph ", "strict ") && line.find('{') != std::string_view::npos) kind = "Graphviz DOT";
  if (line == "{" || line == "[" || (starts("{\"", "[{", "[[") && !starts_with_bracketed_name(line))) kind = "JSON";
  if (starts("nodedef>")) kind = "GDF";
  if (kind.empty()) return;
  source.fail(0, fmt::format("this looks like {}, which is not read; export it as GraphML or CSV, or give --format "
                             "edgelist if it is an edge list",
                             kind));
}

std::string_view detect_format(const TextSource& source, const Options& options) {
  if (source.is_binary()) return source.binary_format();
  if (looks_like_xml(source.opening())) return "graphml";
  if (looks_like_gml(source.opening())) return "gml";
  constexpr int kLinesSearched = 1000;  // free text may come before mcl's and Pajek's marks
  std::string_view text = source.opening();
  for (int line = 0; line < kLinesSearched && !text.empty(); ++line) {
    if (const std::string_view format = format_marked_by(take_line(text)); !format.empty()) return format;
  }
  refuse_other_formats(source);
  const bool names_a_column = !options.source_column.empty() || !options.target_column.empty() ||
                              (!options.weight_column.empty() && options.weight_column != "none");
  if (names_a_column || options.header == "yes" || options.delimiter != "auto") return "table";
  if (looks_like_dimacs(source.opening())) return "dimacs";
  if (looks_like_lgl(source.opening())) return "lgl";
  if (looks_like_phylip(source.opening())) return "phylip";
  if (looks_like_metis(source)) return "metis";
  if (looks_like_bare_matrix_market(source)) return "mtx";
  if (looks_like_sif(source)) return "sif";
  return looks_like_adjacency_list(source) ? "adjlist" : "table";
}

// An option that would do nothing is more likely a mistake than not.
void refuse_idle_options(const TextSource& source, const Format* format, const Options& options) {
  const auto refuse = [&](bool is_idle, std::string_view flag) {
    if (!is_idle) return;
    source.fail(0, fmt::format("{} does not apply to {}; leave it out", flag,
                               format == nullptr ? "a table, which names its own nodes"
                                                 : "the format " + std::string(format->name)));
  };
  refuse(!options.tab.empty() && (format == nullptr || format->name != "mci"), "a tab file");
  refuse(!options.node_names.empty() && (format == nullptr || !format->has_labels), "--node-names");
  if (format == nullptr) return;
  refuse(!options.source_column.empty(), "--source-column");
  refuse(!options.target_column.empty(), "--target-column");
  refuse(!options.weight_column.empty() && options.weight_column != "none" && !format->has_attributes,
         "--weight-column");
}

void warn_of_odd_names(const TextSource& source, const Names& names, const Context& context) {
  const std::string_view text = names.text();
  // In UTF-8, 0xcc starts a combining accent and 0xc3 a letter that has its own.
  if (source.encoding() != "bytes" && text.find('\xcc') != std::string_view::npos &&
      text.find('\xc3') != std::string_view::npos) {
    context.warn(source.located(0,
                                "some names write an accent apart from its letter and some don't, so names that look "
                                "the same may be two nodes; normalise the text to NFC"));
  }
  if (text.find("\xc2\xa0") != std::string_view::npos) {
    context.warn(source.located(0, "some names hold no-break spaces, so names that look the same may be two nodes"));
  }
  if (std::ranges::none_of(std::string_view("\t\n\r"), [&](char c) { return text.find(c) != std::string_view::npos; }))
    return;
  context.warn(source.located(0, "some names hold tabs or line breaks, which tab-separated outputs write as spaces"));
}

}  // namespace

std::string extension_of(std::string_view path) {
  std::string name = lower_case(path);
  if (name.ends_with(".gz") || name.ends_with(".zst") || name.ends_with(".xz") || name.ends_with(".bz2"))
    name.resize(name.rfind('.'));
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "" : name.substr(dot + 1);
}

GraphData read_graph_data(const std::string& path, const Options& options, const Context& caller, EdgeSink* sink) {
  std::vector<std::string> warnings;
  const Context context(caller.threads(), caller.keeping_warnings_in(warnings));
  context.progress("reading");
  const bool as_mcl = options.format == "mcl-abc" || options.format == "mci";  // it never converts a name
  const std::string encoding = as_mcl && options.encoding == "auto" ? "bytes" : options.encoding;
  TextSource source(path, encoding, sink == nullptr ? std::vector<ByteRange>() : sink->slices);
  source.divert_edges(sink);
  if (source.is_binary() && options.format != "auto" && options.format != source.binary_format()) {
    source.fail(0, source.binary_format() == "mci" ? "this is a binary matrix of mcl's; leave out --format"
                                                   : "this is an archive of NumPy's; leave out --format");
  }
  if (source.opening().empty() && !source.is_binary())
    source.fail(0, "the file is empty; check the step that wrote it");
  if (options.format != "lgl") source.skip_blocks_of_comments('#');

  const std::string_view name = options.format == "auto" ? detect_format(source, options) : options.format;
  const auto* found = std::ranges::find(kFormats, name, &Format::name);
  const Format* format = found == kFormats.end() ? nullptr : found;
  refuse_idle_options(source, format, options);

  GraphData graph = format == nullptr ? read_table(source, options, context) : format->read(source, options, context);
  if (graph.origin.format.empty()) graph.origin.format = name;
  graph.origin.compression = source.compression();
  graph.origin.encoding = source.encoding();
  source.warn_of_guessed_encoding(graph.names.text(), context);
  warn_of_odd_names(source, graph.names, context);
  if (format == nullptr && !as_mcl) doubt_spelled_numbers(source, graph.names, context);
  if (!options.tab.empty()) apply_tab_file(options.tab, encoding, graph, context);
  if (const std::string doubt = as_mcl ? "" : doubt_about_weights(graph, options); !doubt.empty())
    context.warn(source.located(0, doubt));
  context.progress(kReadPhase, 0, what_was_read(graph.origin));
  if (sink == nullptr) reduce_graph(graph, options, context);
  graph.origin.warnings = std::move(warnings);
  return graph;
}

std::string what_was_read(const Origin& origin) {
  const auto title = [](const std::string& column) {
    return parse_integer<std::size_t>(column) ? column : in_quotes(column);
  };
  std::string line = "read as " + origin.format;
  if (!origin.source_column.empty())
    line += fmt::format("; nodes from columns {} and {}", title(origin.source_column), title(origin.target_column));
  if (!origin.weighted) return line + "; no weights";
  line += origin.weight_column.empty()
              ? "; weighted"
              : "; weights from " + std::string(origin.source_column.empty() ? "" : "column ") +
                    title(origin.weight_column);
  return line + "; transform " + (origin.transform.empty() ? "none" : origin.transform);
}

void reduce_graph(GraphData& graph, const Options& options, const Context& context) {
  if (options.largest_component) graph = largest_component(graph);
  if (options.max_neighbours) thin_graph(graph, *options.max_neighbours, context);
}

}  // namespace entrain
