// Numbers names in order of first appearance. Many threads may look names up while none adds one.
//
// A big graph's table is far larger than the cache, so a look-up is split into key(), fetch() and find(), and a short
// name lives in its slot: that makes one cache miss a name, and a reader can overlap many. Most big graphs' names are
// numbers, perhaps after one prefix. Where those are dense they index a plain array, which is a sixteenth of the size.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "support/array.h"
#include "support/hash.h"
#include "support/names.h"
#include "support/node_id.h"
#include "support/prefetch.h"

namespace entrain {

class NameIndex {
 public:
  // A name's number; or a name of up to 11 bytes and its length; or the hash of a longer one.
  struct Key {
    std::uint64_t head;
    std::uint32_t tail;
  };

  // The first name that is added sets the prefix, so keys from before then are void.
  Key key(std::string_view name) const {
    const std::uint32_t number = number_in(name);
    return number == kNoNode ? text_key(name) : Key{number, kNumbered};
  }

  void fetch(Key key) const {
    prefetch(is_dense(key) ? static_cast<const void*>(&by_number_[key.head]) : &slots_[home(key)]);
  }

  // kNoNode if the name is new.
  NodeId find(std::string_view name, Key key) const {
    return is_dense(key) ? by_number_[key.head] : slots_[slot_of(name, key)].node;
  }
  NodeId find(std::string_view name) const { return find(name, key(name)); }

  NodeId find_or_add(std::string_view name, Key key) {
    const NodeId node = find(name, key);
    return node == kNoNode ? add(name, key) : node;
  }
  NodeId find_or_add(std::string_view name) { return find_or_add(name, key(name)); }

  const Names& names() const { return names_; }
  Names take_names() && { return std::move(names_); }

 private:
  static constexpr std::uint32_t kHashed = ~std::uint32_t{0};
  static constexpr std::uint32_t kNumbered = kHashed - 1;

  struct Slot {
    std::uint64_t head = 0;
    std::uint32_t tail = 0;
    NodeId node = kNoNode;
  };

  template <class Word>
  static Word load(const char* bytes) {
    Word word;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  // For the prefix and then 1 to 8 digits, with no zero in front, so that no two names have one number. Else kNoNode.
  std::uint32_t number_in(std::string_view name) const {
    const std::size_t size = name.size() - prefix_.size();
    if (size - 1 >= 8 || std::endian::native != std::endian::little) return kNoNode;
    for (std::size_t at = 0; at < prefix_.size(); ++at) {
      if (name[at] != prefix_[at]) return kNoNode;
    }
    const char* text = name.data() + prefix_.size();
    const auto placed = [&](auto piece, std::size_t at) {
      return std::uint64_t{load<decltype(piece)>(text + at)} << 8 * at;
    };
    const std::uint64_t bytes =
        size >= 4 ? placed(0U, 0) | placed(0U, size - 4)
                  : placed(std::uint8_t{}, 0) | placed(std::uint8_t{}, size / 2) | placed(std::uint8_t{}, size - 1);
    constexpr std::uint64_t kOnes = 0x0101010101010101;
    std::uint64_t digits = (bytes ^ '0' * kOnes) << 8 * (8 - size);
    if (((digits | (digits + 6 * kOnes)) & 0xf0 * kOnes) != 0 || (text[0] == '0' && size > 1)) return kNoNode;
    digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
    digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
    return static_cast<std::uint32_t>(digits * 10000 + (digits >> 32));
  }

  static Key text_key(std::string_view name);

  bool is_dense(Key key) const { return key.tail == kNumbered && key.head < by_number_.size(); }

  std::size_t home(Key key) const { return mix_bits(key.head + key.tail * 0x9e3779b97f4a7c15) & (slots_.size() - 1); }

  std::size_t slot_of(std::string_view name, Key key) const {
    for (std::size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      const bool same_key = slot.head == key.head && slot.tail == key.tail;
      if (slot.node == kNoNode || (same_key && (key.tail != kHashed || names_[slot.node] == name))) return at;
    }
  }

  NodeId add(std::string_view name, Key key);
  void rehash(std::size_t slot_count);

  Array<Slot> slots_ = Array<Slot>(256);
  std::size_t used_slots_ = 0;
  std::string prefix_;
  Array<NodeId> by_number_;
  Names names_;
};

}  // namespace entrain
