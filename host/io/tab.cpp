// mcl's tab file: an index, white space and a name on each line.
#include <unordered_map>

#include "io/formats.h"
#include "support/name_index.h"

namespace entrain {

void apply_tab_file(const std::string& path, const std::string& encoding, GraphData& graph, const Context& context) {
  TextSource source(path, encoding);
  NameIndex names;
  std::unordered_map<std::uint64_t, NodeId> name_of_index;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    if (is_comment_or_blank(line)) return;
    std::string_view name = line;
    const auto index = parse_integer<std::uint64_t>(take_word(name));
    name = name.starts_with('\t') ? name.substr(1) : trimmed(name);
    if (!index || name.empty() || name.find('\t') != std::string_view::npos) {
      source.fail(number, "expected an index and one name but found " + in_quotes(line));
    }
    if (!name_of_index.emplace(*index, names.find_or_add(name)).second) {
      source.fail(number, "index " + std::to_string(*index) + " is named twice; remove one of the lines");
    }
  });
  if (name_of_index.empty()) source.fail(0, "the file is empty: it has no names; check the step that wrote it");

  source.warn_of_guessed_encoding(names.names().text(), context);

  Names renamed;
  std::uint64_t unnamed = 0;
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    const auto found = name_of_index.find(graph.native_id(node));
    if (found == name_of_index.end()) {
      renamed.push_back("?_" + std::string(graph.names[node]));  // mcl's own stand-in
      ++unnamed;
    } else {
      renamed.push_back(names.names()[found->second]);
    }
  }
  graph.names = std::move(renamed);
  if (unnamed > 0) context.warn(source.located(0, "no name for " + counted(unnamed, "node") + ", written as ?_INDEX"));
}

}  // namespace entrain
