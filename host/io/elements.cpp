// The graph that the elements of a GML or GraphML file describe.
#include "io/elements.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/formats.h"
#include "io/limits.h"
#include "io/node_labels.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

// "17", "n17" or yEd's "n1::n7": made up by the writer, and of no use to a person.
bool is_serial_id(std::string_view id) { return id.find_first_not_of("n:-0123456789") == std::string_view::npos; }

class ElementGraph {
 public:
  // `labels` are the attributes that may name the nodes, best first.
  ElementGraph(const TextSource& source, const Options& options, const Context& context,
               std::initializer_list<const char*> labels)
      : source_(source), options_(options), context_(context), builder_(source, options, context) {
    if (options.node_names.empty()) {
      for (const char* attribute : labels) labels_.emplace_back(attribute);
    } else if (lower_case(options.node_names) != "id") {
      labels_.emplace_back(options.node_names);
    }
    builder_.weights().expect_on_every_edge();
    weight_ = options.weight_column;
  }

  void add(const Element& element) { element.is_edge ? add_edge(element) : add_node(element); }

  bool ids_are_serial() const { return serial_ids_; }

  GraphData finish(bool prefer_labels) && {
    const Names& ids = ids_.names();
    for (NodeId node = 0; node < ids.size(); ++node) {
      if (undeclared_at_[node] == 0) continue;
      source_.fail(undeclared_at_[node],
                   "the edge names the node " + in_quotes(ids[node]) + ", which the file lacks; add it");
    }
    check_weights();
    builder_.origin().weight_column = weight_;
    const bool asked = !options_.node_names.empty();
    if (!prefer_labels && !asked) labels_.clear();
    for (const NodeLabels& labels : labels_) {
      if (auto names = labels.names(ids.size(), asked, source_)) {
        builder_.origin().node_names = labels.attribute();
        return std::move(builder_).finish(*std::move(names));
      }
    }
    const auto used = std::ranges::find(labels_, false, &NodeLabels::empty);
    if (used != labels_.end()) used->warn_if_unused(source_, context_);
    builder_.origin().node_names = "id";
    return std::move(builder_).finish(std::move(ids_).take_names());
  }

 private:
  // An edge may come before its nodes.
  NodeId node_with(std::string_view id, std::uint64_t line) {
    const NodeId node = ids_.find_or_add(id);
    if (node == undeclared_at_.size()) undeclared_at_.push_back(line);
    return node;
  }

  void add_node(const Element& element) {
    if (element.id.empty()) source_.fail(element.line, "the node has no id; add one");
    const NodeId node = node_with(element.id, element.line);
    if (std::exchange(undeclared_at_[node], 0) == 0) {
      source_.fail(element.line, "two nodes have the id " + in_quotes(element.id) + "; change one");
    }
    serial_ids_ &= is_serial_id(element.id);
    for (NodeLabels& labels : labels_) {
      if (const std::string* label = element.find(labels.attribute())) labels.add(node, *label, element.line);
    }
  }

  void add_edge(const Element& edge) {
    if (edge.id.empty() || edge.target.empty()) source_.fail(edge.line, "the edge lacks a source or a target; add it");
    if (options_.weight_column.empty()) choose_weight(edge);
    const std::string* weight = weight_.empty() ? nullptr : edge.find(weight_);
    has_edges_ = true;
    has_weights_ |= weight != nullptr;
    const NodeId source = node_with(edge.id, edge.line);
    builder_.add(source, node_with(edge.target, edge.line), weight == nullptr ? "" : trimmed(*weight), edge.line,
                 edge.arrow);
  }

  // The first edge that has an attribute with a weight's name decides.
  void choose_weight(const Element& edge) {
    for (const auto& [name, value] : edge.attributes) {
      if (name == weight_ || std::ranges::find(passed_over_, name) != passed_over_.end()) continue;
      if (weight_rank(name) <= weight_rank(weight_)) {
        if (unused_number_.empty() && may_be_weight(name) && parse_real(trimmed(value))) unused_number_ = name;
        if (passed_over_.size() < 64) passed_over_.push_back(name);
      } else if (has_weights_) {
        source_.fail(edge.line, fmt::format("both {} and {} may be the weight; choose with --weight-column",
                                            in_quotes(weight_), in_quotes(name)));
      } else {
        weight_ = name;
      }
    }
  }

  void check_weights() const {
    if (has_weights_ || !has_edges_ || weight_ == "none") return;
    if (!weight_.empty())
      source_.fail(0, "no edge has the attribute " + in_quotes(weight_) + "; check --weight-column");
    if (!unused_number_.empty()) context_.warn(source_.located(0, unused_weight_warning(unused_number_)));
  }

  const TextSource& source_;
  const Options& options_;
  const Context& context_;
  GraphBuilder builder_;

  NameIndex ids_;
  Array<std::uint64_t> undeclared_at_;  // the line that first named each node, or 0 once it is declared
  bool serial_ids_ = true;
  std::vector<NodeLabels> labels_;

  std::string weight_;
  std::vector<std::string> passed_over_;  // only to save ranking them at every edge
  std::string unused_number_;
  bool has_edges_ = false;
  bool has_weights_ = false;
};

}  // namespace

void Element::reset(bool as_edge, std::uint64_t first_line, Arrow default_arrow) {
  is_edge = as_edge;
  line = first_line;
  arrow = default_arrow;
  id.clear();
  target.clear();
  attributes.clear();
}

void Element::add(std::string_view name, std::string value, const TextSource& source) {
  if (attributes.size() == kMostAttributes) {
    source.fail(line, "the element has more than the limit of " + counted(kMostAttributes, "attribute"));
  }
  attributes.push_back({std::string(name), std::move(value)});
}

const std::string* Element::find(std::string_view name) const {
  for (const Attribute& attribute : attributes) {
    if (attribute.name == name) return &attribute.value;
  }
  for (const Attribute& attribute : attributes) {
    if (attribute.name.size() == name.size() && lower_case(attribute.name) == lower_case(name)) return &attribute.value;
  }
  return nullptr;
}

GraphData read_gml(TextSource& source, const Options& options, const Context& context) {
  ElementGraph graph(source, options, context, {"label", "name"});
  parse_gml(source, context, [&](const Element& element) { graph.add(element); });
  return std::move(graph).finish(true);
}

GraphData read_graphml(TextSource& source, const Options& options, const Context& context) {
  ElementGraph graph(source, options, context, {"name", "label"});
  const bool is_xgmml = parse_graphml(source, context, [&](const Element& element) { graph.add(element); });
  const bool prefer_labels = graph.ids_are_serial();
  GraphData data = std::move(graph).finish(prefer_labels);
  if (is_xgmml) data.origin.format = "xgmml";
  return data;
}

}  // namespace entrain
