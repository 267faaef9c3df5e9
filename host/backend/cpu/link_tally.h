// One node's links summed by group. An array over all groups would miss the cache at every arc, and take that much
// memory for each thread; this hash table is so sparse that a collision is rare, and yet fits the first cache.
#pragma once

#include <bit>
#include <span>

#include "backend/modularity_rules.h"
#include "graph/csr.h"
#include "support/prefetch.h"

namespace entrain::cpu {

class LinkTally {
 public:
  // Sums link_at(at) by group_at(at) for `count` arcs, in place of the last sums. All groups are below `bound`.
  template <class GroupAt, class LinkAt>
  void add_up(std::size_t count, std::size_t bound, const GroupAt& group_at, const LinkAt& link_at) {
    const std::size_t size = std::max(kFewestSlots, std::bit_ceil(std::min(8 * count, 2 * bound)));
    if (slots_.size() < size) slots_.resize(size);
    const int shift = 64 - std::countr_zero(size);
    Slot* const slots = slots_.data();
    Use* next = with_room(used_, count + 1);
    for (std::size_t at = 0; at < count; ++at) {
      const NodeId group = group_at(at);
      std::size_t place = group * 0x9e3779b97f4a7c15 >> shift;
      // One comparison for "empty or ours", since which of the two it is can't be predicted.
      while (std::min(slots[place].group ^ group, ~slots[place].group) != 0) place = (place + 1) & (size - 1);
      next->slot = slots + place;
      next += static_cast<std::size_t>(slots[place].group == kNoNode);
      slots[place] = {group, slots[place].link + link_at(at)};
    }
    count_ = next - used_.data();
  }

  // The best offer of a group other than the mover's own. It empties the table.
  Offer best_offer(const Mover& mover, NodeId own_group, const Units* volumes) {
    Slot* const links = with_room(links_, count_);
    Slot strongest;
    for (std::size_t at = 0; at < count_; ++at) {
      Slot link = std::exchange(*used_[at].slot, {});
      link.link = link.group == own_group ? 0 : link.link;
      strongest = link.link > strongest.link ? link : strongest;
      links[at] = link;
    }
    // No group gains more than an empty one with the same link would, which spares most look-ups of a volume.
    const Units slack =
        static_cast<Units>(std::min(mover.chance * static_cast<double>(mover.own_volume), 4e18) * 1.000001) + 1;
    if (strongest.link <= std::max<Units>(0, mover.own_link - slack)) return 0;
    Offer best = mover.offer(strongest.group, strongest.link, volumes[strongest.group]);
    const float gain = std::min(std::bit_cast<float>(static_cast<std::uint32_t>(best >> 32)), 4e18F);
    const Units least = std::max<Units>(0, mover.own_link - slack + static_cast<Units>(gain * 0.999999));
    std::size_t rivals = 0;
    for (const Slot link : std::span(links, count_)) {
      links[rivals] = link;
      rivals += static_cast<std::size_t>(link.link > least);
    }
    for (const Slot& link : std::span(links, rivals)) prefetch(volumes + link.group);
    for (const Slot& link : std::span(links, rivals)) {
      best = std::max(best, mover.offer(link.group, link.link, volumes[link.group]));
    }
    return best;
  }

 private:
  static constexpr std::size_t kFewestSlots = 1024;

  struct Slot {
    NodeId group = kNoNode;
    Units link = 0;
  };

  Array<Slot> slots_;
  struct Use {
    Slot* slot;
  };
  Array<Use> used_;
  Array<Slot> links_;
  std::size_t count_ = 0;
};

}  // namespace entrain::cpu
