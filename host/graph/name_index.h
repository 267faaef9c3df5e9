// Numbers names in order of first appearance. Many threads may look names up while none adds one.
//
// A big graph's table is far larger than the cache, so a look-up is split into key(), prefetch() and find(), and a
// short name lives in its slot: that makes one cache miss a name, and a reader can overlap many.
#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

#include "graph/csr.h"
#include "graph/names.h"
#include "support/hash.h"

namespace entrain {

class NameIndex {
 public:
  // A name of up to 11 bytes and its length, or the hash of a longer one.
  struct Key {
    std::uint64_t head;
    std::uint32_t tail;
  };

  static Key key(std::string_view name);

  void prefetch(Key key) const { __builtin_prefetch(&slots_[home(key)]); }

  // kNoNode if the name is new.
  NodeId find(std::string_view name, Key key) const { return slots_[slot_of(name, key)].node; }
  NodeId find(std::string_view name) const { return find(name, key(name)); }

  NodeId find_or_add(std::string_view name, Key key);
  NodeId find_or_add(std::string_view name) { return find_or_add(name, key(name)); }

  const Names& names() const { return names_; }
  Names take_names() && { return std::move(names_); }

 private:
  static constexpr std::uint32_t kHashed = ~std::uint32_t{0};

  struct Slot {
    std::uint64_t head = 0;
    std::uint32_t tail = 0;
    NodeId node = kNoNode;
  };

  std::size_t home(Key key) const { return mix_bits(key.head + key.tail * 0x9e3779b97f4a7c15) & (slots_.size() - 1); }

  std::size_t slot_of(std::string_view name, Key key) const {
    for (std::size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      const bool same_key = slot.head == key.head && slot.tail == key.tail;
      if (slot.node == kNoNode || (same_key && (key.tail != kHashed || names_[slot.node] == name))) return at;
    }
  }

  void grow();

  Array<Slot> slots_ = Array<Slot>(256);
  Names names_;
};

}  // namespace entrain
