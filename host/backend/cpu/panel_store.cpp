// On disk a panel is its shared rows, and then column by column the strong entries and the faint ones. A product names
// a few columns of many panels, and what it needs of each is then one read.
#include "backend/cpu/panel_store.h"

#include <algorithm>

namespace entrain::cpu {
namespace {

constexpr std::size_t kPanelsPerPiece = 16;
// Reading through a gap this small is quicker than another call.
constexpr std::size_t kWidestSkippedGap = 2048;

constexpr Panel::Part kWholePanel{kEveryLane, kEveryLane};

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

}  // namespace

// The columns that a range of panels needs.
class PanelStore::Batch {
 public:
  explicit Batch(const PanelStore& store) : store_(store), parts_(store.offsets_.size()) {}

  // Takes as many panels from `begin` on as fit, and returns their end.
  std::size_t plan(std::size_t begin, std::uint64_t room) {
    keep_needs(0);
    std::vector<std::size_t> need_counts;
    for (std::size_t index = begin; index < parts_.size() && (index == begin || bytes_ <= room); ++index) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) add({static_cast<NodeId>(index * kLanes + lane), true});
      const Panel panel = store_.whole_panel(index, probe_);
      panel.for_each_row(true, [&](NodeId row) { add({row, true}); });
      panel.for_each_row(false, [&](NodeId row) { add({row, !panel.always_skips_faint()}); });
      need_counts.push_back(needs_.size());
    }
    std::size_t count = need_counts.size();
    if (bytes_ > room && count > 1) {
      --count;
      const std::size_t threads = store_.context_.threads();
      if (count > threads) count -= count % threads;  // so that none waits for the last
    }
    keep_needs(need_counts[count - 1]);
    return begin + count;
  }

  void load(std::uint64_t room, PanelMatrix& view) {
    if (space_.size() < bytes_) {
      space_ = Array<std::byte>();
      space_.resize(std::max(room, bytes_));
    }
    std::vector<std::byte*> starts{space_.data()};
    for (const NodeId index : panels_) starts.push_back(starts.back() + shape(index).bytes_for(parts_[index]));
    parallel_for(store_.context_, panels_.size(), kPanelsPerPiece, [&](std::size_t at) {
      view.panels[panels_[at]] = store_.read(panels_[at], parts_[panels_[at]], starts[at]);
    });
  }

 private:
  struct Need {
    NodeId column;
    bool is_whole;
  };

  const Panel& shape(std::size_t index) const { return store_.matrix_.panels[index]; }

  void add(Need need) {
    const NodeId index = need.column / kLanes;
    const std::size_t lane = need.column % kLanes;
    Panel::Part& part = parts_[index];
    if (has_lane(need.is_whole ? part.whole : part.lanes, lane)) return;
    if (part.lanes == 0) {
      panels_.push_back(index);
      bytes_ += shape(index).bytes_for({});
    }
    if (!has_lane(part.lanes, lane)) bytes_ += shape(index).column_bytes(lane) - shape(index).faint_own_bytes(lane);
    if (need.is_whole) bytes_ += shape(index).faint_own_bytes(lane);
    part.lanes |= 1 << lane;
    part.whole |= static_cast<int>(need.is_whole) << lane;
    needs_.push_back(need);
  }

  void keep_needs(std::size_t count) {
    for (const NodeId index : std::exchange(panels_, {})) parts_[index] = {};
    bytes_ = 0;
    const std::vector<Need> needs = std::exchange(needs_, {});
    for (const Need need : std::span(needs).first(count)) add(need);
    std::ranges::sort(panels_);  // about the order of the file
  }

  const PanelStore& store_;
  std::vector<Panel::Part> parts_;
  std::vector<NodeId> panels_;
  std::vector<Need> needs_;
  std::uint64_t bytes_ = 0;
  Array<std::byte> probe_;
  Array<std::byte> space_;
};

PanelStore::PanelStore(std::size_t panels, std::uint64_t allowance, const Context& context)
    : context_(context),
      allowance_(allowance),
      matrix_{std::vector<Panel>(panels)},
      offsets_(panels, kInMemory),
      arenas_(context),
      passing_(context) {}

std::uint64_t PanelStore::entries() const {
  std::uint64_t entries = 0;
  for (const Panel& panel : matrix_.panels) entries += panel.entries();
  return entries;
}

std::uint64_t PanelStore::resident_bytes() const {
  std::uint64_t bytes = 0;
  for (std::size_t at = 0; at < offsets_.size(); ++at) {
    if (offsets_[at] == kInMemory) bytes += matrix_.panels[at].bytes();
  }
  return bytes;
}

void PanelStore::write(std::size_t index) {
  if (const std::lock_guard lock(opening_); !file_) file_.emplace();
  const Panel& panel = matrix_.panels[index];
  Pieces pieces{piece_at(panel.shared_rows().data(), panel.shared_rows().size())};
  iovec* next = &pieces[1];
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    next = add_entries(panel, lane, false, add_entries(panel, lane, true, next));
  offsets_[index] = file_->append({pieces.data(), next});
}

Panel PanelStore::read(std::size_t index, Panel::Part part, std::byte* space) const {
  const Panel& shape = matrix_.panels[index];
  const Panel view = shape.part_in(space, part);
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
  return view;
}

Panel PanelStore::whole_panel(std::size_t index, Array<std::byte>& space) const {
  const Panel& panel = matrix_.panels[index];
  return offsets_[index] == kInMemory ? panel
                                      : read(index, kWholePanel, with_room(space, panel.bytes_for(kWholePanel)));
}

void PanelStore::settle(std::uint64_t room) {
  matrix_.entries = entries();
  passing_ = PerWorker<Arena>(context_);
  const bool fits = held_ <= room;
  if (fits && !file_) return;
  parallel_pieces(context_, offsets_.size(), kPanelsPerPiece, [&](std::size_t begin, std::size_t end, int worker) {
    for (std::size_t at = begin; at < end; ++at) {
      if (!fits && offsets_[at] == kInMemory) write(at);
      if (!fits || offsets_[at] == kInMemory) continue;
      Panel& panel = matrix_.panels[at];
      panel = read(at, kWholePanel, arenas_.get(worker).allocate<std::byte>(panel.bytes_for(kWholePanel)));
      offsets_[at] = kInMemory;
    }
  });
  if (fits) {
    file_.reset();
  } else {
    arenas_ = PerWorker<Arena>(context_);
  }
}

void PanelStore::for_each_batch(std::uint64_t room,
                                const std::function<void(const PanelMatrix&, std::size_t, std::size_t)>& visit) {
  if (!file_) return visit(matrix_, 0, offsets_.size());
  PanelMatrix view = matrix_;
  Batch batch(*this);
  for (std::size_t begin = 0, end = 0; begin < offsets_.size(); begin = end) {
    end = batch.plan(begin, room);
    batch.load(room, view);
    visit(view, begin, end);
  }
}

}  // namespace entrain::cpu
