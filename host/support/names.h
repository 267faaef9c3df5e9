#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "entrain/graph.h"
#include "support/array.h"

namespace entrain {

// The nodes' names, end to end in one array.
class Names {
 public:
  NodeId size() const { return static_cast<NodeId>(offsets_.size() - 1); }

  std::string_view operator[](std::size_t node) const {
    return {text_.data() + offsets_[node], offsets_[node + 1] - offsets_[node]};
  }

  void push_back(std::string_view name) {
    text_.insert(text_.end(), name.begin(), name.end());
    offsets_.push_back(text_.size());
  }

  // All of them, with nothing between.
  std::string_view text() const { return std::string_view(text_.data(), text_.size()).substr(offsets_.front()); }

  void drop_first(NodeId count) { offsets_.erase(offsets_.begin(), offsets_.begin() + count); }

 private:
  Array<char> text_;
  Array<std::uint64_t> offsets_{0};
};

}  // namespace entrain
