// Each GPU has a range of columns with an equal share of the products. Its two lanes, a thread each, take that in
// batches. A column's result doesn't depend on its batch, since all sums are whole numbers.
#include "backend/gpus/lane_worker.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>

#include "backend/cuda_library.h"

namespace entrain::gpu {
namespace {

using cpu::kLanes;
using cpu::Panel;

constexpr std::size_t kLanesPerGpu = 2;

std::size_t length_in(const Panel& panel, Panel::Part part, std::size_t column) {
  if (!cpu::has_lane(part.lanes, column)) return 0;
  return cpu::has_lane(part.whole, column) ? panel.own_count(column) : panel.strong_own_count(column);
}

// The panels of a GPU that no lane has taken yet.
struct UntakenPanels {
  UntakenPanels(std::size_t begin, std::size_t end) : begin(begin), end(end) {}

  std::size_t begin;
  std::size_t end;
  std::mutex mutex;
};

// The batches that one lane takes.
class LaneRun {
 public:
  LaneRun(const cpu::PanelTask& task, NodeId size, UntakenPanels& untaken)
      : task_(task), size_(size), untaken_(untaken) {}

  // It may be called again with another lane, after DeviceFull.
  void finish(Lane& lane, std::uint64_t host_bytes, int thread, const std::atomic<bool>& has_failed) {
    cpu::PanelNeeds needs(task_.flow.panels.size());
    ColumnBatch batch;
    for (std::size_t most = task_.end; !has_failed;) {
      const std::uint64_t room = std::min(lane.free_bytes(), host_bytes);
      const std::size_t count = begin_ < end_ ? plan(needs, most, room) : take(needs, most, room);
      if (count == 0) return;
      gather(needs, count, batch);
      entries_sent_ += batch.columns.entries.size();
      try {
        keep(batch, lane.advance(batch, task_.inflation), count, thread);
        most = std::max(most, 2 * count);
      } catch (const DeviceFull&) {
        if (count == 1) throw;
        most = count / 2;
        growth_ *= 1.5;
      }
    }
  }

  std::uint64_t entries_sent() const { return entries_sent_; }

 private:
  std::size_t take(cpu::PanelNeeds& needs, std::size_t most, std::uint64_t room) {
    const std::lock_guard lock(untaken_.mutex);
    begin_ = untaken_.begin;
    end_ = untaken_.end;
    untaken_.begin = end_ = begin_ + plan(needs, most, room);
    return end_ - begin_;
  }

  // The sources stay until the product is done, and that is then copied once. A quarter is left for the kernels.
  std::size_t plan(cpu::PanelNeeds& needs, std::size_t most, std::uint64_t room) const {
    constexpr std::uint64_t kBytesPerColumn = 96;
    // Enough to fill any GPU. Stopping there leaves the other lane work to do while this one copies.
    constexpr std::uint64_t kAmpleBytes = 256 << 20;
    const cpu::PanelNeeds::Cost cost = [&](std::size_t index, Panel::Part part) {
      const Panel& panel = task_.flow.panels[index];
      std::uint64_t bytes = 0;
      for (std::size_t column = 0; column < kLanes; ++column) {
        if (const std::size_t length = length_in(panel, part, column); length > 0)
          bytes += sizeof(Entry) * length + sizeof(ColumnSpan) + sizeof(NodeId);
      }
      return bytes;
    };
    needs.keep_first(0);
    std::uint64_t sources = 0;
    std::uint64_t results = 0;
    for (std::size_t at = begin_; at < std::min(end_, begin_ + most); ++at) {
      const Panel& panel = task_.flow.panels[at];
      sources += needs.add(at, panel, cost);
      results += kBytesPerColumn * kLanes +
                 sizeof(Entry) * static_cast<std::uint64_t>(growth_ * static_cast<double>(panel.entries()));
      if (at > begin_ &&
          std::max(sources, results) + (panel.always_skips_faint() ? results : std::max(sources, results)) >
              room / 4 * 3) {
        needs.keep_first(at - begin_);
        break;
      }
      if (results > std::max(kAmpleBytes, sources)) break;
    }
    return needs.panels_added();
  }

  void gather(const cpu::PanelNeeds& needs, std::size_t count, ColumnBatch& batch) const {
    batch.first = begin_ * kLanes;
    batch.count = std::min<std::size_t>(size_, (begin_ + count) * kLanes) - batch.first;
    batch.is_arranged = task_.flow.panels[begin_].always_skips_faint();
    batch.sources.clear();
    auto& [spans, entries] = batch.columns;
    spans.clear();
    const std::vector<cpu::PanelRequest> requests = needs.requests();
    std::uint64_t total = 0;
    for (const auto& [index, part] : requests) {
      const Panel& panel = task_.flow.panels[index];
      for (std::size_t column = 0; column < kLanes && index * kLanes + column < size_; ++column) {
        if (!cpu::has_lane(part.lanes, column)) continue;
        const auto length = static_cast<std::uint32_t>(length_in(panel, part, column));
        batch.sources.push_back(index * kLanes + column);
        spans.push_back({total, length, static_cast<std::uint32_t>(panel.strong_own_count(column))});
        total += length;
      }
    }
    if (total > entries.capacity()) entries = {};
    entries.resize(total);
    for (std::size_t at = 0; at < spans.size(); ++at) {
      const cpu::Entries own = task_.flow.panels[batch.sources[at] / kLanes].own(batch.sources[at] % kLanes);
      for (std::size_t each = 0; each < spans[at].length; ++each)
        entries[spans[at].start + each] = {own.rows[each], own.values[each]};
    }
  }

  void keep(const ColumnBatch& batch, float chaos, std::size_t count, int thread) {
    std::uint64_t before = 0;
    for (std::size_t at = 0; at < count; ++at) {
      std::array<ColumnSpan, kLanes> spans{};
      std::copy_n(&batch.columns.spans[at * kLanes], std::min(kLanes, batch.count - at * kLanes), spans.begin());
      task_.next.put(begin_ + at, thread, [&](Arena& arena) {
        return Panel::unshared(
            true, arena, [&](std::size_t column) { return std::pair(spans[column].length, spans[column].strong); },
            [&](std::size_t column, std::size_t each) { return batch.columns.entries[spans[column].start + each]; });
      });
      task_.next_states[begin_ + at] = {chaos, true};
      before += task_.flow.panels[begin_ + at].entries();
    }
    growth_ = 1.25 * static_cast<double>(batch.columns.entries.size() + 1) / static_cast<double>(before + 1);
    begin_ += count;
    task_.on_done(before);
  }

  const cpu::PanelTask& task_;
  NodeId size_;
  UntakenPanels& untaken_;
  std::size_t begin_ = 0;  // of those taken and not finished
  std::size_t end_ = 0;
  std::uint64_t entries_sent_ = 0;
  double growth_ = 4;  // of a column's entries, as the last batch had it
};

class LaneWorker final : public cpu::PanelWorker {
 public:
  LaneWorker(const Gpus& gpus, NodeId size, const Pruning& pruning, const Context& context)
      : gpus_(gpus),
        size_(size),
        pruning_(pruning),
        caller_(context),
        threads_(std::max(context.threads(), static_cast<int>(kLanesPerGpu * gpus.size()))) {}

  const Context& context() const override { return threads_; }
  std::uint64_t headroom(std::uint64_t room) const override { return room / 4; }
  // Fitted to counts of warp instructions.
  cpu::Overheads overheads() const override { return {260, 60000}; }
  void rest() override { lanes_.clear(); }

  Panel pack(const std::array<cpu::Entries, kLanes>& columns, int /*thread*/, Arena& arena) override {
    return Panel::unshared(
        false, arena, [&](std::size_t column) { return std::pair(columns[column].count, columns[column].count); },
        [&](std::size_t column, std::size_t each) {
          return Entry{columns[column].rows[each], columns[column].values[each]};
        });
  }

  void compute(const cpu::PanelTask& task) override {
    std::vector<std::uint64_t> work(task.end - task.begin);
    parallel_for(threads_, work.size(), 64, [&](std::size_t at) {
      work[at] = products_of(task.flow.panels[task.begin + at], task.flow, overheads());
    });
    const Shares shares = Shares::balanced(work, gpus_.size());
    std::deque<UntakenPanels> untaken;
    std::vector<LaneRun> runs;
    for (std::size_t gpu = 0; gpu < gpus_.size(); ++gpu) {
      untaken.emplace_back(task.begin + shares.begin(gpu), task.begin + shares.end(gpu));
      for (std::size_t lane = 0; lane < kLanesPerGpu; ++lane) runs.emplace_back(task, size_, untaken.back());
    }
    try {
      finish(runs);
    } catch (const DeviceFull&) {
      // Sixteen columns may still fit in the whole of a GPU.
      if (std::exchange(lanes_per_gpu_, 1) == 1) throw;
      rest();
      finish(runs);
    }
    // Where batches send the same sources over and over, twice the room saves more than a second lane hides.
    std::uint64_t sent = 0;
    for (const LaneRun& run : runs) sent += run.entries_sent();
    if (sent > (1 + gpus_.size()) * task.flow.entries && std::exchange(lanes_per_gpu_, 1) > 1) rest();
  }

 private:
  void finish(std::span<LaneRun> runs) {
    while (lanes_.size() < lanes_per_gpu_ * gpus_.size()) {
      lanes_.push_back(
          gpus_[lanes_.size() / lanes_per_gpu_]->open_lane(static_cast<int>(lanes_per_gpu_), size_, pruning_, caller_));
    }
    const std::uint64_t host_bytes = memory_room() / 4 / lanes_.size();
    const std::size_t runs_each = runs.size() / lanes_.size();
    std::atomic<bool> has_failed = false;
    parallel_pieces(threads_, runs.size(), runs_each, [&](std::size_t begin, std::size_t end, int thread) {
      try {
        for (std::size_t at = begin; at < end; ++at)
          runs[at].finish(*lanes_[at / runs_each], host_bytes, thread, has_failed);
      } catch (...) {
        has_failed = true;
        throw;
      }
    });
  }

  const Gpus& gpus_;
  NodeId size_;
  Pruning pruning_;
  const Context& caller_;
  Context threads_;
  std::size_t lanes_per_gpu_ = kLanesPerGpu;
  std::vector<std::unique_ptr<Lane>> lanes_;
};

}  // namespace

std::unique_ptr<cpu::PanelWorker> make_lane_worker(const Gpus& gpus, NodeId size, const Pruning& pruning,
                                                   const Context& context) {
  return std::make_unique<LaneWorker>(gpus, size, pruning, context);
}

}  // namespace entrain::gpu
