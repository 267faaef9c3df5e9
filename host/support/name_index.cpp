#include "support/name_index.h"

#include <functional>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain {
// Overlapping loads cover every byte without reading past the name; with the length they identify it.
NameIndex::Key NameIndex::text_key(std::string_view name) {
  const char* text = name.data();
  const std::size_t size = name.size();
  if (size > 11) return {std::hash<std::string_view>()(name), kHashed};
  const auto byte = [&](std::size_t at) { return std::uint32_t{static_cast<unsigned char>(text[at])}; };
  const auto length = static_cast<std::uint32_t>(size) << 24;
  if (size > 8)
    return {load<std::uint64_t>(text), length | byte(size - 3) << 16 | byte(size - 2) << 8 | byte(size - 1)};
  if (size >= 4) return {std::uint64_t{load<std::uint32_t>(text)} << 32 | load<std::uint32_t>(text + size - 4), length};
  return {size == 0 ? 0 : byte(0) << 16 | byte(size / 2) << 8 | byte(size - 1), length};
}

NodeId NameIndex::add(std::string_view name, Key key) {
  constexpr std::uint64_t kMostNumbersPerName = 8;
  const NodeId node = names_.size();
  if (node == kMaxNodes) throw InputError("the graph has more than the limit of " + counted(kMaxNodes, "node"));
  if (node == 0) {
    prefix_ = name.substr(0, name.find_last_not_of("0123456789") + 1);
    key = this->key(name);
  }
  names_.push_back(name);
  if (key.tail == kNumbered && !is_dense(key) && key.head < kMostNumbersPerName * (std::uint64_t{node} + 128)) {
    by_number_.resize(std::bit_ceil(key.head + 1), kNoNode);
    rehash(slots_.size());
  }
  if (is_dense(key)) return by_number_[key.head] = node;
  slots_[slot_of(name, key)] = {key.head, key.tail, node};
  if (++used_slots_ > slots_.size() / 8 * 3) rehash(2 * slots_.size());
  return node;
}

// Numbers that the array now reaches move there.
void NameIndex::rehash(std::size_t slot_count) {
  const Array<Slot> old = std::exchange(slots_, Array<Slot>(slot_count));
  for (const Slot& slot : old) {
    if (slot.node == kNoNode) continue;
    const Key key{slot.head, slot.tail};
    if (is_dense(key)) {
      by_number_[key.head] = slot.node;
      --used_slots_;
      continue;
    }
    std::size_t at = home(key);
    while (slots_[at].node != kNoNode) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
}

}  // namespace entrain
