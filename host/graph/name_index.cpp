#include "graph/name_index.h"

#include <cstring>
#include <functional>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain {
namespace {

template <class Word>
Word load(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

}  // namespace

// Overlapping loads cover every byte without reading past the name; with the length they identify it.
NameIndex::Key NameIndex::key(std::string_view name) {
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

NodeId NameIndex::find_or_add(std::string_view name, Key key) {
  Slot& slot = slots_[slot_of(name, key)];
  if (slot.node != kNoNode) return slot.node;
  const NodeId node = names_.size();
  if (node == kMaxNodes) throw InputError("the graph has more than the limit of " + counted(kMaxNodes, "node"));
  slot = {key.head, key.tail, node};
  names_.push_back(name);
  if (names_.size() > slots_.size() / 8 * 3) grow();
  return node;
}

void NameIndex::grow() {
  const Array<Slot> old = std::exchange(slots_, Array<Slot>(slots_.size() * 2));
  for (const Slot& slot : old) {
    if (slot.node == kNoNode) continue;
    std::size_t at = home({slot.head, slot.tail});
    while (slots_[at].node != kNoNode) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
}

}  // namespace entrain
