// Cytoscape's simple interaction format: a node, a relation and any number of targets, or a node alone.
#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "io/formats.h"
#include "io/graph_builder.h"
#include "io/limits.h"
#include "io/table/column_names.h"
#include "io/table/fields.h"
#include "support/name_index.h"

namespace entrain {
namespace {

// If the file has a tab, names may hold spaces.
Dialect sif_dialect(std::string_view opening) {
  return {opening.find('\t') == std::string_view::npos ? ' ' : '\t', Quoting::within_line};
}

// Those of Cytoscape's manual, and of Pathway Commons.
bool is_usual_relation(std::string_view text) {
  static constexpr std::array<std::string_view, 8> kCodes{"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"};
  static constexpr std::array<std::string_view, 9> kVerbs{"interact",  "activat",   "inhibit",    "bind",   "regulat",
                                                          "controls-", "catalysis", "in-complex", "repress"};
  if (std::ranges::find(kCodes, text) != kCodes.end()) return true;
  return std::ranges::any_of(kVerbs,
                             [lower = lower_case(text)](std::string_view verb) { return lower.starts_with(verb); });
}

struct SifSample {
  std::set<std::string_view> sources;
  std::set<std::string_view> relations;
  std::set<std::string_view> targets;
  std::size_t rows = 0;
  std::size_t usual = 0;
  std::size_t pairs = 0;
  bool has_lists = false;
  bool is_punctuated = false;  // a CSV file whose names hold spaces
  bool has_weights = false;    // numbers where the targets would be, unlike the sources

  void add(std::span<const std::string_view> cells) {
    pairs += static_cast<std::size_t>(cells.size() == 2);
    if (cells.size() < 3) return;
    ++rows;
    has_lists |= cells.size() > 3;
    is_punctuated |= cells[1].find_first_of(",;") != std::string_view::npos;
    usual += static_cast<std::size_t>(is_usual_relation(cells[1]));
    sources.insert(cells[0]);
    relations.insert(cells[1]);
    targets.insert(cells.begin() + 2, cells.end());
    has_weights |= parse_real(cells.back()) &&
                   !(parse_integer<std::uint64_t>(cells.back()) && parse_integer<std::uint64_t>(cells[0]));
  }

  bool relations_are_no_nodes() const {
    return std::ranges::none_of(relations, [&](std::string_view relation) {
      return sources.contains(relation) || targets.contains(relation) || parse_real(relation);
    });
  }

  bool targets_recur() const {
    return std::ranges::any_of(targets,
                               [&](std::string_view name) { return sources.contains(name) && !parse_real(name); });
  }
};

}  // namespace

bool looks_like_sif(const TextSource& source) {
  constexpr int kLinesSampled = 200;
  const Dialect dialect = sif_dialect(source.opening());
  Unescaped unescaped;
  Cells cells;
  Cells header;
  SifSample sample;
  std::string_view text = source.opening();
  for (int line = 0; line < kLinesSampled && !text.empty(); ++line) {
    const std::string_view row = take_line(text);
    if (is_preamble(row)) continue;
    split_cells(row, dialect, unescaped, cells);
    if (sample.rows == 0 && header.empty() && cells.size() >= 3 && end_columns_in(cells)) {
      header = cells;
    } else {
      sample.add(cells);
    }
  }
  // "node1 pp node2" only looks like a header.
  if (!header.empty()) {
    const bool recurs = sample.relations.contains(header[1]) || sample.sources.contains(header[0]) ||
                        sample.sources.contains(header[2]) || sample.targets.contains(header[2]);
    if (!recurs && header[1] != "pp" && header[1] != "pd") return false;
    sample.add(header);
  }
  if (extension_of(source.name()) == "sif") return sample.rows > 0 || sample.pairs == 0;
  if (dialect.delimiter == ' ' && sample.is_punctuated) return false;
  if (sample.rows == 0 || sample.pairs > 0 || sample.has_weights || !sample.relations_are_no_nodes()) return false;
  return 2 * sample.usual > sample.rows ||
         (sample.targets_recur() && (!sample.has_lists || 3 * sample.relations.size() <= sample.rows + 1));
}

GraphData read_sif(TextSource& source, const Options& options, const Context& context) {
  GraphBuilder builder(source, options, context);
  Dialect dialect = sif_dialect(source.opening());
  NameIndex index;
  bool has_warned = false;
  Unescaped unescaped;
  Cells cells;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    if (index.names().size() == 0 ? is_preamble(line) : is_comment_or_blank(line)) return;
    if (line.find('\t') != std::string_view::npos) dialect.delimiter = '\t';
    unescaped.clear();
    split_cells(line, dialect, unescaped, cells);
    if (cells.empty()) return;
    if (cells.size() == 2 || cells.size() > kMostColumns || cells[0].empty()) {
      source.fail(number, "a SIF line is a node, a relation and targets, but this is " + in_quotes(line) +
                              "; correct it, or check --format");
    }
    const std::string_view ending = cells.back().substr(cells.back().rfind(':') + 1);
    if (cells.size() > 2 && ending.size() < cells.back().size() && ending.find('.') != std::string_view::npos &&
        parse_real(ending) && !std::exchange(has_warned, true)) {
      context.warn(source.located(
          number, in_quotes(cells.back()) +
                      " is read as a name, since SIF has no weights; if it ends in one, write an edge list"));
    }
    const NodeId node = index.find_or_add(cells[0]);
    for (std::size_t at = 2; at < cells.size(); ++at) {
      if (!cells[at].empty()) builder.add(node, index.find_or_add(cells[at]), {}, number, Arrow::unstated);
    }
  });
  return std::move(builder).finish(std::move(index).take_names());
}

}  // namespace entrain
