// On disk a panel is its shared rows, and then column by column the shared values, own rows and own values. A product
// names a few columns of many panels, and each of those is then one read.
#include "backend/cpu/panel_store.h"

#include <algorithm>

namespace entrain::cpu {
namespace {

constexpr std::size_t kPanelsPerPiece = 16;
// Reading through a gap this small is quicker than another call.
constexpr std::size_t kWidestSkippedGap = 2048;

using Pieces = std::array<iovec, 1 + 3 * kLanes>;

iovec* add_column(const Panel& panel, std::size_t lane, iovec* next) {
  const Entries shared = panel.shared(lane);
  const Entries own = panel.own(lane);
  *next++ = piece_at(shared.values, shared.count);
  *next++ = piece_at(own.rows, own.count);
  *next++ = piece_at(own.values, own.count);
  return next;
}

}  // namespace

// The columns that a range of panels needs.
class PanelStore::Batch {
 public:
  explicit Batch(const PanelStore& store) : store_(store), lanes_(store.offsets_.size()) {}

  // Takes as many panels from `begin` on as fit, and returns their end.
  std::size_t plan(std::size_t begin, std::uint64_t room) {
    keep_columns(0);
    std::vector<std::size_t> column_counts;
    for (std::size_t index = begin; index < lanes_.size() && (index == begin || bytes_ <= room); ++index) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) add(index * kLanes + lane);
      for (const NodeId row : store_.whole_panel(index, probe_).rows()) add(row);
      column_counts.push_back(columns_.size());
    }
    std::size_t count = column_counts.size();
    if (bytes_ > room && count > 1) {
      --count;
      const std::size_t threads = store_.context_.threads();
      if (count > threads) count -= count % threads;  // so that none waits for the last
    }
    keep_columns(column_counts[count - 1]);
    return begin + count;
  }

  void load(std::uint64_t room, PanelMatrix& view) {
    if (space_.size() < bytes_) {
      space_ = Array<std::byte>();
      space_.resize(std::max(room, bytes_));
    }
    std::vector<std::byte*> starts{space_.data()};
    for (const NodeId index : panels_) starts.push_back(starts.back() + shape(index).bytes_for(lanes_[index]));
    parallel_for(store_.context_, panels_.size(), kPanelsPerPiece, [&](std::size_t at) {
      view.panels[panels_[at]] = store_.read(panels_[at], lanes_[panels_[at]], starts[at]);
    });
  }

 private:
  const Panel& shape(std::size_t index) const { return store_.matrix_.panels[index]; }

  void add(NodeId column) {
    LaneSet& lanes = lanes_[column / kLanes];
    if ((lanes >> column % kLanes & 1) != 0) return;
    if (lanes == 0) {
      panels_.push_back(column / kLanes);
      bytes_ += shape(column / kLanes).bytes_for(0);
    }
    lanes |= 1 << column % kLanes;
    columns_.push_back(column);
    bytes_ += shape(column / kLanes).column_bytes(column % kLanes);
  }

  void keep_columns(std::size_t count) {
    for (const NodeId index : std::exchange(panels_, {})) lanes_[index] = 0;
    bytes_ = 0;
    const std::vector<NodeId> columns = std::exchange(columns_, {});
    for (const NodeId column : std::span(columns).first(count)) add(column);
    std::ranges::sort(panels_);  // about the order of the file
  }

  const PanelStore& store_;
  std::vector<LaneSet> lanes_;
  std::vector<NodeId> panels_;
  std::vector<NodeId> columns_;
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
  for (std::size_t lane = 0; lane < kLanes; ++lane) add_column(panel, lane, &pieces[1 + 3 * lane]);
  offsets_[index] = file_->append(pieces);
}

Panel PanelStore::read(std::size_t index, LaneSet lanes, std::byte* space) const {
  const Panel& shape = matrix_.panels[index];
  const Panel part = shape.part_in(space, lanes);
  std::array<std::byte, kWidestSkippedGap> skipped;
  Pieces pieces{piece_at(part.shared_rows().data(), part.shared_rows().size())};
  iovec* next = &pieces[1];
  std::uint64_t start = offsets_[index];
  std::uint64_t end = start + part.shared_rows().size_bytes();
  std::uint64_t gap = 0;
  for (std::size_t lane = 0; lane < kLanes; end += shape.column_bytes(lane++)) {
    if ((lanes >> lane & 1) == 0) {
      gap += shape.column_bytes(lane);
      continue;
    }
    if (gap > skipped.size()) {
      file_->read({pieces.data(), std::exchange(next, pieces.data())}, std::exchange(start, end));
    } else if (gap > 0) {
      *next++ = piece_at(skipped.data(), gap);
    }
    gap = 0;
    next = add_column(part, lane, next);
  }
  file_->read({pieces.data(), next}, start);
  return part;
}

Panel PanelStore::whole_panel(std::size_t index, Array<std::byte>& space) const {
  const Panel& panel = matrix_.panels[index];
  return offsets_[index] == kInMemory ? panel : read(index, kEveryLane, with_room(space, panel.bytes_for(kEveryLane)));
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
      panel = read(at, kEveryLane, arenas_.get(worker).allocate<std::byte>(panel.bytes_for(kEveryLane)));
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
