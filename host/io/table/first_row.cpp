#include "io/table/first_row.h"

#include "io/table/column_names.h"

namespace entrain {
namespace {

template <class Test>
bool is_any_later_name(const Names& names, NodeId first, const Test& test) {
  for (NodeId node = first; node < names.size(); ++node) {
    if (test(names[node])) return true;
  }
  return false;
}

}  // namespace

DoubtfulRow::DoubtfulRow(const Row& row, std::string_view record, std::uint64_t at, Dialect dialect)
    : text(record),
      weight(row.weight),
      line(at),
      kind(judge_first_row(row.source, row.target, row.weight)),
      name_count(row.source == row.target ? 1 : 2),
      is_in_csv(dialect.is_punctuated()) {
  if (is_in_csv && kind == FirstRow::header_if_nodes_are_numbers &&
      (is_node_column(row.source) || is_node_column(row.target))) {
    kind = FirstRow::header_unless_named_again;
  }
  // pandas numbers the columns that have no names.
  if (is_in_csv && row.source == "0" && row.target == "1" && (weight.empty() || weight == "2")) {
    kind = FirstRow::header_unless_named_again;
  }
}

bool DoubtfulRow::is_header(const Names& names, std::uint64_t rows, const TextSource& source,
                            const Context& context) const {
  const auto warn = [&](const std::string& verdict) {
    context.warn(source.located(line, verdict + "; --header yes or --header no settles it"));
  };
  if (kind == FirstRow::edge) {
    const auto nodes = parse_integer<std::uint64_t>(names[0]).value_or(0);
    if (weight.empty() && rows > 5 && parse_integer<std::uint64_t>(names[name_count - 1]) == rows &&
        nodes + 2 >= names.size() && nodes <= 2 * std::uint64_t{names.size()}) {
      warn("read " + in_quotes(text) + " as an edge, though it may count the nodes and edges");
    }
    return false;
  }
  const auto keep_as_edge = [&] {
    if (names[0] == "0" || (bare_word(names[0]) == "source" && kind == FirstRow::header_unless_named_again))
      warn("read " + in_quotes(text) + " as an edge, though it may be a header");
    return false;
  };
  if (names_recur) return keep_as_edge();
  if (kind == FirstRow::header_if_nodes_are_numbers) {
    if (rows == 0) return false;
    if (is_any_later_name(names, name_count,
                          [](std::string_view name) { return !parse_integer<std::int64_t>(name); })) {
      // In a graph this dense, a pair on its own is odd.
      if (is_in_csv || rows > 2 * std::uint64_t{names.size()})
        warn("read " + in_quotes(text) + " as an edge, though neither name recurs");
      return false;
    }
  } else if (weight.empty()) {
    if (is_any_later_name(names, name_count, [&](std::string_view name) { return is_numbered_alike(names[0], name); }))
      return keep_as_edge();
  } else if (rows == 0) {
    return false;  // its weight may be the real fault
  }
  if (rows > 0) warn("skipped " + in_quotes(text) + " as a header");
  return true;
}

}  // namespace entrain
