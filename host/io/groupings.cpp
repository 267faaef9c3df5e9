#include "io/groupings.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "entrain/error.h"
#include "io/edge_rows.h"
#include "io/text_source.h"

namespace entrain {
namespace {

bool is_go_term(std::string_view field) {
  return field.starts_with("GO:") && parse_integer<std::uint32_t>(field.substr(3));
}

}  // namespace

// Holds the whole file, which is small beside the graph, because telling labels from clusters can take every line.
class GroupingReader::Parser {
 public:
  Parser(const GroupingReader& reader, const std::string& path) : reader_(reader), source_(path) {
    for (TextBlock block; source_.next(block);) text_ += block.text();
    has_tabs_ = text_.find('\t') != std::string::npos;
  }

  Grouping parse(std::string_view format) && {
    Grouping grouping;
    grouping.format = format == "auto" ? detect_format() : format;
    if (grouping.format == "json") read_json();
    if (grouping.format == "mci") read_native();
    if (grouping.format == "gaf") read_gaf();
    if (grouping.format == "go-table") read_go_table();
    if (grouping.format == "labels") read_labels();
    if (grouping.format == "clusters") read_clusters();
    if (groups_.empty()) {
      const Names& unknown = unknown_.names();
      source_.fail(0, unknown.size() == 0
                          ? "the file has no groups; check the step that wrote it"
                          : fmt::format("none of its names, such as {}, is a node of the graph, such as {}",
                                        in_quotes(unknown[0]), in_quotes(reader_.graph_.names[0])));
    }
    for (auto& nodes : groups_) {
      std::ranges::sort(nodes);
      nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    }
    grouping.groups = std::move(groups_);
    grouping.names = std::move(group_names_).take_names();
    grouping.unmatched = unknown_.names().size();
    return grouping;
  }

 private:
  using Row = std::vector<std::string_view>;

  NodeId node_named(std::string_view name) const {
    const NodeId found = reader_.index_.find(name);
    return found == kNoNode ? kNoNode : reader_.node_of_name_[found];
  }

  void add(std::string_view group_name, NodeId node, std::string_view node_name) {
    if (node == kNoNode) {
      unknown_.find_or_add(node_name);
      return;
    }
    const NodeId group = group_names_.find_or_add(group_name);
    if (group == groups_.size()) groups_.emplace_back();
    groups_[group].push_back(node);
  }
  void add(std::string_view group_name, std::string_view name) { add(group_name, node_named(name), name); }

  // Calls visit(fields, line) until it returns false. Fields are split on tabs if the file has any.
  template <class Visit>
  void for_each_row(const Visit& visit) const {
    Row row;
    std::uint64_t number = 1;
    for (std::string_view rest = text_; !rest.empty(); ++number) {
      const std::string_view line = take_line(rest);
      row.clear();
      const bool is_one_name =
          line.find('\t') == std::string_view::npos && (has_tabs_ || node_named(trimmed(line)) != kNoNode);
      if (is_one_name) row.push_back(trimmed(line));
      for (Fields fields(line); !is_one_name && !fields.done();) row.push_back(trimmed(fields.next()));
      // A node's own name may start like a comment.
      const bool is_remark = is_comment_or_blank(line) || line.starts_with('!');
      if (row.empty() || (is_remark && node_named(row.front()) == kNoNode)) continue;
      if (!visit(row, number)) return;
    }
  }

  bool is_header(const Row& row) const {
    const bool is_ours = row.size() >= 2 && row[0] == "node" && row[1] == "cluster";
    const std::string first = lower_case(row[0]);
    const bool is_title = first == "node" || first == "name" || first == "id" || first == "vertex";
    return is_ours || (row.size() == 2 && is_title && node_named(row[0]) == kNoNode);
  }

  std::string_view detect_format() const {
    if (trimmed(text_).starts_with('{') && text_.find("\"labels\"") != std::string::npos) return "json";
    if (text_.find("(mclheader") != std::string::npos) return "mci";
    // Rows of two are labels, unless they are pairs of nodes that never repeat.
    std::string_view format = "clusters";
    std::vector<bool> seen(reader_.graph_.names.size());
    bool first_row = true;
    for_each_row([&](const Row& row, std::uint64_t /*line*/) {
      if (std::exchange(first_row, false) && is_header(row)) {
        format = "labels";
        return false;
      }
      if (row.size() > 2 && std::ranges::any_of(row, is_go_term)) {
        format = row.size() >= kGafColumns && is_go_term(row[kGafTerm]) ? "gaf" : "go-table";
        return false;
      }
      if (row.size() != 2) {
        format = "clusters";
        return false;
      }
      for (const std::string_view name : row) {
        const NodeId node = node_named(name);
        if (node == kNoNode ? name.data() == row[1].data() : seen[node]) format = "labels";
        if (node != kNoNode) seen[node] = true;
      }
      return true;
    });
    return format;
  }

  void read_labels() {
    std::size_t columns = 2;
    bool first_row = true;
    for_each_row([&](const Row& row, std::uint64_t line) {
      if (std::exchange(first_row, false) && is_header(row)) {
        columns = row.size();
      } else if (row.size() == columns) {
        add(row[1], row[0]);
      } else {
        source_.fail(line, "expected a node and its label; use tabs if they hold spaces");
      }
      return true;
    });
  }

  void read_clusters() {
    std::uint64_t count = 0;
    for_each_row([&](const Row& row, std::uint64_t /*line*/) {
      const std::string group = std::to_string(count++);
      for (const std::string_view name : row) {
        if (!name.empty()) add(group, name);
      }
      return true;
    });
  }

  // A gene matches by its id, its symbol or a synonym, in that order.
  void read_gaf() {
    for_each_row([&](const Row& row, std::uint64_t line) {
      if (row.size() < kGafColumns) source_.fail(line, "a GAF line needs 15 or 17 columns; it may be truncated");
      if (row[kGafQualifier].starts_with("NOT")) return true;
      NodeId node = node_named(row[kGafId]);
      if (node == kNoNode) node = node_named(row[kGafSymbol]);
      for (std::string_view synonyms = row[kGafSynonyms]; node == kNoNode && !synonyms.empty();) {
        const std::string_view synonym = synonyms.substr(0, synonyms.find('|'));
        synonyms.remove_prefix(std::min(synonyms.size(), synonym.size() + 1));
        node = node_named(synonym);
      }
      add(row[kGafTerm], node, row[kGafId]);
      return true;
    });
  }

  // A node, then columns of which some are GO terms.
  void read_go_table() {
    for_each_row([&](const Row& row, std::uint64_t /*line*/) {
      for (const std::string_view field : row) {
        if (is_go_term(field)) add(field, row[0]);
      }
      return true;
    });
  }

  void read_native() {
    const GraphData& graph = reader_.graph_;
    std::string_view rest = text_;
    rest.remove_prefix(std::min(rest.size(), rest.find("begin", rest.find("(mclmatrix"))));
    take_word(rest);
    std::string_view group;
    for (std::string_view word = take_word(rest); word != ")"; word = take_word(rest)) {
      const auto index = parse_integer<std::uint64_t>(word.substr(0, word.find(':')));
      if (word == "$") {
        group = {};
      } else if (!index) {
        const auto line = 1 + std::count(std::as_const(text_).data(), word.data(), '\n');
        source_.fail(line, "expected an index but found " + in_quotes(word) + "; the matrix may be truncated");
      } else if (group.empty()) {
        group = word;
      } else {
        const std::uint64_t node = graph.native_ids.empty()
                                       ? *index
                                       : std::ranges::lower_bound(graph.native_ids, *index) - graph.native_ids.begin();
        const bool matches = node < graph.names.size() && graph.native_id(node) == *index;
        add(group, matches ? static_cast<NodeId>(node) : kNoNode, word);
      }
    }
  }

  void read_json() {
    try {
      const auto json = nlohmann::json::parse(text_);
      const auto& names = json.at("names");
      for (std::size_t at = 0; at < names.size(); ++at) {
        add(std::to_string(json.at("labels").at(at).get<NodeId>()), names.at(at).get_ref<const std::string&>());
      }
    } catch (const nlohmann::json::exception& error) {
      source_.fail(0, std::string("this is not the output of --output-format json: ") + error.what());
    }
  }

  // Columns of the Gene Ontology's annotation format.
  static constexpr std::size_t kGafId = 1;
  static constexpr std::size_t kGafSymbol = 2;
  static constexpr std::size_t kGafQualifier = 3;
  static constexpr std::size_t kGafTerm = 4;
  static constexpr std::size_t kGafSynonyms = 10;
  static constexpr std::size_t kGafColumns = 15;

  const GroupingReader& reader_;
  TextSource source_;
  std::string text_;
  bool has_tabs_ = false;
  Groups groups_;
  NameIndex group_names_;
  NameIndex unknown_;
};

GroupingReader::GroupingReader(const GraphData& graph) : graph_(graph) {
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    if (index_.find_or_add(trimmed(graph.names[node])) == node_of_name_.size()) node_of_name_.push_back(node);
  }
}

Grouping GroupingReader::read(const std::string& path, std::string_view format) const {
  return Parser(*this, path).parse(format);
}

std::vector<NodeId> GroupingReader::labels_of(const Grouping& grouping, const std::string& path) const {
  std::vector<NodeId> labels(graph_.names.size(), kNoNode);
  for (NodeId group = 0; group < grouping.groups.size(); ++group) {
    for (const NodeId node : grouping.groups[group]) {
      if (std::exchange(labels[node], group) == kNoNode) continue;
      throw InputError(
          fmt::format("{}: read as {}, it puts {} in two groups; only --complexes and --annotations may overlap", path,
                      grouping.format, in_quotes(graph_.names[node])));
    }
  }
  return labels;
}

}  // namespace entrain
