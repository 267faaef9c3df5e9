// On disk a panel is its shared rows, and then column by column the strong entries and the faint ones. A product names
// a few columns of many panels, and what it needs of each is then one read.
#include "backend/cpu/panel_store.h"

#include <algorithm>
#include <cstring>

namespace entrain::cpu {
namespace {

constexpr std::size_t kPanelsPerPiece = 16;
// Reading through a gap this small is quicker than another call.
constexpr std::size_t kWidestSkippedGap = 2048;

using Pieces = std::array<iovec, 1 + 7 * kLanes>;

iovec* add_entries(const Panel& panel, std::size_t lane, bool strong, iovec* next) {
  const auto part_of = [&](const Entries& entries, std::size_t split) {
    return strong ? entries.first(split) : entries.after(split);
  };
  const Entries shared = part_of(panel.shared(lane), panel.strong_shared_count());
  const Entries own = part_of(panel.own(lane), panel.strong_own_count(lane));
  for (const iovec piece :
       {piece_at(shared.values, shared.count), piece_at(own.rows, own.count), piece_at(own.values, own.count)}) {
    if (piece.iov_len > 0) *next++ = piece;
  }
  return next;
}

iovec* list_pieces(const Panel& panel, Panel::Part part, Pieces& pieces) {
  pieces[0] = piece_at(panel.shared_rows().data(), panel.shared_rows().size());
  iovec* next = &pieces[1];
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    if (has_lane(part.lanes, lane)) next = add_entries(panel, lane, true, next);
    if (has_lane(part.whole, lane)) next = add_entries(panel, lane, false, next);
  }
  return next;
}

}  // namespace

PanelStore::PanelStore(std::size_t panels, std::uint64_t allowance, const Context& context)
    : context_(context),
      allowance_(allowance),
      matrix_{std::vector<Panel>(panels)},
      offsets_(panels, kElsewhere),
      arenas_(context),
      passing_(context) {}

// A panel that has not been put has only such bits set as every whole panel has.
void PanelStore::complete(const Peers& peers) {
  peers.unite(matrix_.panels);
  matrix_.entries = 0;
  for (const Panel& panel : matrix_.panels) matrix_.entries += panel.entries();
}

std::uint64_t PanelStore::resident_bytes() const {
  std::uint64_t bytes = 0;
  for (std::size_t at = 0; at < offsets_.size(); ++at) {
    if (offsets_[at] == kInMemory) bytes += matrix_.panels[at].bytes();
  }
  return bytes;
}

std::uint64_t PanelStore::write(const Panel& panel) {
  if (const std::lock_guard lock(opening_); !file_) file_.emplace();
  Pieces pieces;
  return file_->append({pieces.data(), list_pieces(panel, kWholePanel, pieces)});
}

Panel PanelStore::copy_part(std::size_t index, Panel::Part part, std::byte* space) const {
  const Panel view = matrix_.panels[index].part_in(space, part);
  if (!is_in_memory(index)) {
    read(index, part, view);
    return view;
  }
  Pieces from;
  Pieces to;
  const std::size_t count = list_pieces(matrix_.panels[index], part, from) - from.data();
  list_pieces(view, part, to);
  for (std::size_t at = 0; at < count; ++at) std::memcpy(to[at].iov_base, from[at].iov_base, from[at].iov_len);
  return view;
}

void PanelStore::read(std::size_t index, Panel::Part part, const Panel& view) const {
  const Panel& shape = matrix_.panels[index];
  std::array<std::byte, kWidestSkippedGap> skipped;
  Pieces pieces{piece_at(view.shared_rows().data(), view.shared_rows().size())};
  iovec* next = &pieces[1];
  std::uint64_t start = offsets_[index];
  std::uint64_t end = start + view.shared_rows().size_bytes();
  std::uint64_t gap = 0;
  for (std::size_t lane = 0; lane < kLanes; end += shape.column_bytes(lane++)) {
    if (!has_lane(part.lanes, lane)) {
      gap += shape.column_bytes(lane);
      continue;
    }
    if (gap > skipped.size()) {
      file_->read({pieces.data(), std::exchange(next, pieces.data())}, std::exchange(start, end));
    } else if (gap > 0) {
      *next++ = piece_at(skipped.data(), gap);
    }
    gap = 0;
    next = add_entries(view, lane, true, next);
    if (has_lane(part.whole, lane)) {
      next = add_entries(view, lane, false, next);
    } else {
      gap = shape.faint_own_bytes(lane) + sizeof(float) * (shape.shared_rows().size() - shape.strong_shared_count());
    }
  }
  file_->read({pieces.data(), next}, start);
}

Panel PanelStore::whole_panel(std::size_t index, Array<std::byte>& space) const {
  const Panel& panel = matrix_.panels[index];
  return is_in_memory(index) ? panel : copy_part(index, kWholePanel, with_room(space, panel.bytes_for(kWholePanel)));
}

void PanelStore::settle(std::uint64_t room) {
  passing_ = PerWorker<Arena>(context_);
  const bool fits = held_ <= room;
  if (fits && !file_) return;
  parallel_pieces(context_, offsets_.size(), kPanelsPerPiece, [&](std::size_t begin, std::size_t end, int worker) {
    for (std::size_t at = begin; at < end; ++at) {
      Panel& panel = matrix_.panels[at];
      if (!fits && is_in_memory(at)) offsets_[at] = write(panel);
      if (!fits || is_in_memory(at) || !has(at)) continue;
      panel = copy_part(at, kWholePanel, arenas_.get(worker).allocate<std::byte>(panel.bytes_for(kWholePanel)));
      offsets_[at] = kInMemory;
    }
  });
  if (fits) {
    file_.reset();
  } else {
    arenas_ = PerWorker<Arena>(context_);
  }
}

}  // namespace entrain::cpu
