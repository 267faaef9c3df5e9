// A process's panels of a flow matrix: in memory as far as an allowance goes, and on disk from there on. Of its peers'
// panels it knows only the counts.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "backend/cpu/panel.h"
#include "support/parallel.h"
#include "support/peers.h"
#include "support/spill_file.h"

namespace entrain::cpu {

class PanelStore {
 public:
  PanelStore(std::size_t panels, std::uint64_t allowance, const Context& context);

  // Sets a panel to make(arena). Any thread may call it.
  template <class Make>
  void put(std::size_t index, int worker, const Make& make) {
    const bool stays = held_.load(std::memory_order_relaxed) < allowance_;
    Arena& arena = (stays ? arenas_ : passing_).get(worker);
    const Panel panel = make(arena);
    offsets_[index] = stays ? kInMemory : write(panel);
    matrix_.panels[index] = panel;
    held_ += panel.bytes();
    if (!stays) arena.clear();
  }

  // Once each panel has been put by one of the peers.
  void complete(const Peers& peers);

  // Of a panel that is not in memory, only the counts are good.
  const PanelMatrix& matrix() const { return matrix_; }
  bool has(std::size_t index) const { return offsets_[index] != kElsewhere; }
  bool is_in_memory(std::size_t index) const { return offsets_[index] == kInMemory; }
  bool has_file() const { return file_.has_value(); }
  std::uint64_t resident_bytes() const;

  // Brings all of its panels into memory if they fit in `room`, and else moves all of them out.
  void settle(std::uint64_t room);

  // `space` has bytes_for(part).
  Panel copy_part(std::size_t index, Panel::Part part, std::byte* space) const;
  // It may be a view of `space`.
  Panel whole_panel(std::size_t index, Array<std::byte>& space) const;

 private:
  static constexpr std::uint64_t kInMemory = ~std::uint64_t{0};
  static constexpr std::uint64_t kElsewhere = kInMemory - 1;

  std::uint64_t write(const Panel& panel);
  void read(std::size_t index, Panel::Part part, const Panel& view) const;

  const Context& context_;
  std::uint64_t allowance_;
  std::atomic<std::uint64_t> held_{0};
  PanelMatrix matrix_;
  std::vector<std::uint64_t> offsets_;
  PerWorker<Arena> arenas_;
  PerWorker<Arena> passing_;
  std::mutex opening_;
  std::optional<SpillFile> file_;
};

}  // namespace entrain::cpu
