// The nodes of a format that numbers them from 1 to a declared count. Some writers start from 0 instead.
#pragma once

#include "io/graph_builder.h"

namespace entrain {

class NodeNumbers {
 public:
  NodeNumbers(const TextSource& source, NodeId count) : source_(source), count_(count) {}

  NodeId count() const { return count_; }

  // A 0 may first turn up on the last line, so it takes the last node's place, which is then free.
  NodeId node_of(std::string_view word, std::uint64_t line) {
    const bool is_zero = word == "0" && !has_last_;
    const NodeId node = is_zero ? count_ - 1 : numbered_node(source_, word, count_, line);
    has_zero_ |= is_zero;
    has_last_ |= !is_zero && node == count_ - 1;
    if (has_zero_ && has_last_) {
      source_.fail(line, "the nodes are numbered from 0 to their count, which is one too many; correct the header");
    }
    return node;
  }

  Names names() const {
    Names names = numbered_from_one(count_ - static_cast<NodeId>(has_zero_));
    if (has_zero_) names.push_back("0");
    return names;
  }

 private:
  const TextSource& source_;
  NodeId count_;
  bool has_zero_ = false;
  bool has_last_ = false;
};

}  // namespace entrain
