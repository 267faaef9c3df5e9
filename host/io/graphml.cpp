// GraphML and XGMML, through expat. No entity may be declared and no DTD is fetched, so a file can name nothing outside
// itself.
#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <exception>
#include <map>

#include "io/elements.h"
#include "io/formats.h"
#include "io/limits.h"

namespace entrain {
namespace {

// Prefixes are dropped and not resolved, since many files use one that they never declare.
std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

std::string_view xml_attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (*attributes == name) return attributes[1];
  }
  return {};
}

class GraphmlParser {
 public:
  GraphmlParser(TextSource& source, const Context& context, const ElementVisitor& visit)
      : source_(source), context_(context), visit_(visit) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), handler<&GraphmlParser::open>, handler<&GraphmlParser::close>);
    XML_SetCharacterDataHandler(parser_.get(), handler<&GraphmlParser::add_text>);
    XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) { handler<&GraphmlParser::refuse_entity>(self); });
    XML_SetAttlistDeclHandler(parser_.get(),
                              [](void* self, auto...) { handler<&GraphmlParser::count_declaration>(self); });
    XML_SetSkippedEntityHandler(parser_.get(),
                                [](void* self, auto...) { handler<&GraphmlParser::refuse_entity>(self); });
  }

  // Returns whether it was XGMML.
  bool parse() && {
    const std::string_view opening = source_.opening();
    source_.skip(std::min(opening.find('<'), opening.size()));  // nothing may come before the declaration
    lines_before_ = source_.opening_line() - 1;
    for (TextBlock block; source_.next(block); context_.progress("reading")) {
      if (bytes_since_tag_ > kLongestValue)
        fail("a tag, text or comment is past the limit of " + readable_bytes(kLongestValue));
      bytes_since_tag_ += block.bytes.size();
      feed(block.text());
    }
    feed({});
    if (graphs_ == 0) source_.fail(0, "the file has no <graph>; check the step that wrote it");
    return is_xgmml_;
  }

 private:
  enum class Tag { root, key, graph, element, value, other };

  struct Key {
    std::string name;
    std::string owner;  // "node", "edge" or "all"
  };

  // An exception must not pass through expat, which is C.
  template <auto Method, class... Arguments>
  static void handler(void* pointer, Arguments... arguments) {
    auto& self = *static_cast<GraphmlParser*>(pointer);
    try {
      if (!self.failure_) (self.*Method)(arguments...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  std::uint64_t line() const { return lines_before_ + XML_GetCurrentLineNumber(parser_.get()); }
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line(), cause); }
  void refuse_entity() const { fail("XML entities are not read; write their text in place"); }

  // expat goes through an element's declared attributes each time that the element comes.
  void count_declaration() {
    if (++declarations_ <= kMostDeclaredAttributes) return;
    fail("<!ATTLIST> is past the limit of " + counted(kMostDeclaredAttributes, "attribute") +
         "; remove the <!DOCTYPE>");
  }

  void feed(std::string_view text) {
    const auto status =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), static_cast<int>(text.empty()));
    if (failure_) std::rethrow_exception(failure_);
    if (status == XML_STATUS_OK) return;
    fail(fmt::format("the XML is faulty: {}; {}", XML_ErrorString(XML_GetErrorCode(parser_.get())),
                     text.empty() ? "it may be truncated, so write it again" : "correct it, or check --encoding"));
  }

  void open(const char* written_name, const char** attributes) {
    bytes_since_tag_ = 0;
    if (tags_.size() == kDeepestNesting) fail("tags are nested past the limit of " + counted(kDeepestNesting, "level"));
    tags_.push_back(open_tag(local_name(written_name), attributes));
  }

  Tag open_tag(std::string_view name, const char** attributes) {
    if (is_xgmml_ || (tags_.empty() && name == "graph")) return open_in_xgmml(name, attributes);
    if (tags_.empty()) {
      if (name != "graphml")
        fail("this is XML but not GraphML or XGMML, as its root is " + in_quotes(name) + "; export it as GraphML");
      return Tag::root;
    }
    const Tag parent = tags_.back();
    if (parent == Tag::value || parent == Tag::other) return open_extension(name);
    if (name == "key") return open_key(attributes);
    if (name == "graph") return open_graph(parent, attributes);
    if (name == "hyperedge") fail("hyperedges are not read; replace each with edges");
    if (name == "node" || name == "edge") {
      if (parent != Tag::graph) fail("a node or an edge must be directly inside a <graph>; move it");
      return open_element(name == "edge", attributes);
    }
    if (name == "default" && parent == Tag::key) return open_value(key_.name);
    if (name == "data" && parent == Tag::element) return open_value(name_of_key(xml_attribute(attributes, "key")));
    return Tag::other;
  }

  // Values are in attributes: an element's own, and those of its <att> tags. A group's graph is inside such a tag.
  Tag open_in_xgmml(std::string_view name, const char** attributes) {
    if (name == "graph") {
      is_xgmml_ = true;
      graphs_ = 1;
      arrows_.push_back(arrow_named(xml_attribute(attributes, "directed"), "1", "0", Arrow::unstated));
      return Tag::graph;
    }
    const auto add = [&](std::string_view key, std::string_view value) {
      if (!key.empty() && !trimmed(value).empty()) elements_[depth_ - 1].add(key, std::string(value), source_);
    };
    if (name == "att" && tags_.back() == Tag::element) {
      add(xml_attribute(attributes, "name"), xml_attribute(attributes, "value"));
    }
    const bool is_reference = !xml_attribute(attributes, "xlink:href").empty();
    if ((name != "node" && name != "edge") || tags_.back() != Tag::graph || is_reference) return Tag::other;
    open_element(name == "edge", attributes);
    const std::string_view key = name == "edge" ? "weight" : "label";
    add(key, xml_attribute(attributes, key));
    return Tag::element;
  }

  // yEd keeps a node's label deep inside its drawing.
  Tag open_extension(std::string_view name) {
    if (name == "NodeLabel" && !value_name_.empty() && depth_ > 0) {
      value_name_ = "label";
      value_.clear();
      return Tag::value;
    }
    return Tag::other;
  }

  Tag open_key(const char** attributes) {
    const std::string_view id = xml_attribute(attributes, "id");
    const std::string_view name = xml_attribute(attributes, "attr.name");
    const std::string_view owner = xml_attribute(attributes, "for");
    key_ = {std::string(name.empty() ? id : name), std::string(owner.empty() ? "all" : owner)};
    if (key_.owner == "node" || key_.owner == "all") node_keys_[std::string(id)] = key_.name;
    if (key_.owner == "edge" || key_.owner == "all") edge_keys_[std::string(id)] = key_.name;
    return Tag::key;
  }

  std::string_view name_of_key(std::string_view id) const {
    const auto& keys = elements_[depth_ - 1].is_edge ? edge_keys_ : node_keys_;
    const auto found = keys.find(id);
    return found == keys.end() ? id : found->second;
  }

  Tag open_graph(Tag parent, const char** attributes) {
    if (parent == Tag::root && ++graphs_ > 1) {
      if (graphs_ == 2)
        context_.warn(source_.located(line(), "the file has several graphs, and only the first is read"));
      return Tag::other;
    }
    arrows_.push_back(arrow_named(xml_attribute(attributes, "edgedefault"), "directed", "undirected", Arrow::unstated));
    return Tag::graph;
  }

  static Arrow arrow_named(std::string_view text, std::string_view one_way, std::string_view both_ways,
                           Arrow otherwise) {
    if (text == one_way) return Arrow::one_way;
    return text == both_ways ? Arrow::both_ways : otherwise;
  }

  Tag open_element(bool is_edge, const char** attributes) {
    if (depth_ == elements_.size()) elements_.emplace_back();
    Element& element = elements_[depth_++];
    element.reset(is_edge, line(), arrow_named(xml_attribute(attributes, "directed"), "true", "false", arrows_.back()));
    element.id = trimmed(xml_attribute(attributes, is_edge ? "source" : "id"));
    element.target = trimmed(xml_attribute(attributes, "target"));
    return Tag::element;
  }

  Tag open_value(std::string_view name) {
    value_name_ = name;
    value_.clear();
    return Tag::value;
  }

  void add_text(const char* text, int length) {
    if (tags_.back() == Tag::value) value_.append(text, length);
    if (value_.size() > kLongestValue) fail("a value is past the limit of " + readable_bytes(kLongestValue));
  }

  void close(const char* /*name*/) {
    const Tag tag = tags_.back();
    tags_.pop_back();
    if (tag == Tag::graph) arrows_.pop_back();
    if (tag == Tag::value) close_value();
    if (tag != Tag::element) return;
    Element& element = elements_[--depth_];
    for (const auto& [name, value] : defaults_[static_cast<int>(element.is_edge)].attributes) {
      if (element.find(name) == nullptr) element.add(name, value, source_);
    }
    visit_(element);
  }

  void close_value() {
    const std::string name = std::exchange(value_name_, {});
    if (name.empty() || trimmed(value_).empty()) return;
    if (tags_.back() != Tag::key) {
      if (depth_ > 0) elements_[depth_ - 1].add(name, value_, source_);
      return;
    }
    for (const bool for_edges : {false, true}) {
      Element& defaults = defaults_[static_cast<int>(for_edges)];
      if (key_.owner != "all" && key_.owner != (for_edges ? "edge" : "node")) continue;
      // Each is looked for in every element.
      if (defaults.attributes.size() == kMostDefaults)
        fail("there are more than the limit of " + counted(kMostDefaults, "default"));
      defaults.add(name, value_, source_);
    }
  }

  TextSource& source_;
  const Context& context_;
  const ElementVisitor& visit_;
  // The text is UTF-8 by now, whatever it declares.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("UTF-8"), XML_ParserFree};
  std::exception_ptr failure_;
  std::uint64_t lines_before_ = 0;
  std::size_t bytes_since_tag_ = 0;

  Key key_;
  std::map<std::string, std::string, std::less<>> node_keys_;
  std::map<std::string, std::string, std::less<>> edge_keys_;
  std::array<Element, 2> defaults_;  // for nodes and for edges

  // What is open. Elements past the depth are kept for their memory.
  std::vector<Tag> tags_;
  std::vector<Arrow> arrows_;
  std::vector<Element> elements_;
  std::size_t depth_ = 0;
  std::string value_name_;
  std::string value_;
  int graphs_ = 0;
  std::size_t declarations_ = 0;
  bool is_xgmml_ = false;
};

}  // namespace

bool looks_like_xml(std::string_view opening) {
  opening = trimmed(opening);
  return std::ranges::any_of(
      std::array{"<?xml", "<graphml", "<graph ", "<!--", "<!DOCTYPE", "<!doctype", "<html", "<gexf"},
      [&](std::string_view start) { return opening.starts_with(start); });
}

bool parse_graphml(TextSource& source, const Context& context, const ElementVisitor& visit) {
  return GraphmlParser(source, context, visit).parse();
}

}  // namespace entrain
