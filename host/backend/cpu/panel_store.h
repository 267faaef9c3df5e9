// A flow matrix whose panels are in memory as far as an allowance goes, and on disk from there on.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

#include "backend/cpu/panel.h"
#include "support/parallel.h"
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
    held_ += (matrix_.panels[index] = make(arena)).bytes();
    if (stays) return;
    write(index);
    arena.clear();
  }

  std::uint64_t entries() const;
  std::uint64_t resident_bytes() const;

  // Brings all of it into memory if it fits in `room`, and else moves all of it out.
  void settle(std::uint64_t room);

  // Calls visit(matrix, begin, end) for consecutive ranges of panels. The matrix has those panels and the columns that
  // their products read, in at most `room` bytes unless one panel alone needs more. Call settle() first.
  void for_each_batch(std::uint64_t room,
                      const std::function<void(const PanelMatrix&, std::size_t, std::size_t)>& visit);

  // It may be a view of `space`.
  Panel whole_panel(std::size_t index, Array<std::byte>& space) const;

 private:
  static constexpr std::uint64_t kInMemory = ~std::uint64_t{0};

  class Batch;

  void write(std::size_t index);
  Panel read(std::size_t index, Panel::Part part, std::byte* space) const;

  const Context& context_;
  std::uint64_t allowance_;
  std::atomic<std::uint64_t> held_{0};
  PanelMatrix matrix_;  // of a panel on disk, only the counts are good
  std::vector<std::uint64_t> offsets_;
  PerWorker<Arena> arenas_;
  PerWorker<Arena> passing_;
  std::mutex opening_;
  std::optional<SpillFile> file_;
};

}  // namespace entrain::cpu
