// GML and GraphML both describe nodes and edges that have attributes. Their parsers hand these to a visitor.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph_data.h"
#include "io/graph_builder.h"

namespace entrain {

struct Element {
  struct Attribute {
    std::string name;
    std::string value;
  };

  bool is_edge = false;
  std::uint64_t line = 0;
  std::string id;  // an edge's source
  std::string target;
  Arrow arrow = Arrow::unstated;
  std::vector<Attribute> attributes;

  void reset(bool as_edge, std::uint64_t first_line, Arrow default_arrow);
  void add(std::string_view name, std::string value, const TextSource& source);

  // The first of that name in any case, or null.
  const std::string* find(std::string_view name) const;
};

using ElementVisitor = std::function<void(const Element&)>;

// Each reads the file's first graph, with those nested in it.
void parse_gml(TextSource& source, const Context& context, const ElementVisitor& visit);
// It takes XGMML too, and returns whether that is what the file is.
bool parse_graphml(TextSource& source, const Context& context, const ElementVisitor& visit);

}  // namespace entrain
