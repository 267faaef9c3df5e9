#include "backend/cpu/panel_batch.h"

#include <algorithm>

namespace entrain::cpu {
namespace {

constexpr std::size_t kPartsPerPiece = 16;

std::uint64_t bytes_of(const PanelStore& store, const PanelRequest& request) {
  return store.matrix().panels[request.index].bytes_for(request.part);
}

// Lays the parts out end to end, and calls take(index, part) for each, on any thread.
template <class Take>
void copy_parts(const PanelStore& store, std::span<const PanelRequest> requests, std::byte* space,
                const Context& context, const Take& take) {
  std::vector<std::byte*> starts{space};
  for (const PanelRequest& request : requests) starts.push_back(starts.back() + bytes_of(store, request));
  parallel_for(context, requests.size(), kPartsPerPiece, [&](std::size_t at) {
    take(requests[at].index, store.copy_part(requests[at].index, requests[at].part, starts[at]));
  });
}

std::uint64_t bytes_of(const PanelStore& store, std::span<const PanelRequest> requests) {
  std::uint64_t bytes = 0;
  for (const PanelRequest& request : requests) bytes += bytes_of(store, request);
  return bytes;
}

Parcels answers_to(Parcels asked, const PanelStore& store, const Peers& peers, const Context& context) {
  std::vector<std::uint64_t> sizes(peers.count());
  for (int peer = 0; peer < peers.count(); ++peer) sizes[peer] = bytes_of(store, asked.as<PanelRequest>(peer));
  Parcels answers(sizes);
  for (int peer = 0; peer < peers.count(); ++peer) {
    copy_parts(store, asked.as<PanelRequest>(peer), answers.as<std::byte>(peer).data(), context,
               [](std::size_t /*index*/, const Panel& /*part*/) {});
  }
  return answers;
}

// Takes as many panels from `begin` on as fit, and returns their end.
std::size_t plan_batch(const PanelStore& store, std::size_t begin, std::size_t last, std::uint64_t room,
                       std::size_t threads, PanelNeeds& needs) {
  const PanelNeeds::Cost cost = [&](std::size_t index, Panel::Part part) {
    return store.is_in_memory(index) ? 0 : store.matrix().panels[index].bytes_for(part);
  };
  needs.keep_first(0);
  Array<std::byte> space;
  std::uint64_t bytes = 0;
  for (std::size_t index = begin; index < last && (index == begin || bytes <= room); ++index)
    bytes += needs.add(index, store.whole_panel(index, space), cost);
  std::size_t count = needs.panels_added();
  if (bytes > room && count > 1) {
    --count;
    if (count > threads) count -= count % threads;  // so that none waits for the last
  }
  needs.keep_first(count);
  return begin + count;
}

}  // namespace

std::uint64_t PanelNeeds::add(std::size_t index, const Panel& panel, const Cost& cost) {
  const std::size_t mark = marks_.emplace_back(undo_.size());
  const auto need = [&](NodeId source, LaneSet lanes, bool is_whole) {
    Panel::Part& part = parts_[source];
    if (((is_whole ? part.whole : part.lanes) & lanes) == lanes) return;
    if (undo_.size() == mark || undo_.back().index != source) undo_.push_back({source, part});
    part.lanes |= lanes;
    part.whole |= is_whole ? lanes : 0;
  };
  need(index, kEveryLane, true);
  panel.for_each_row(true, [&](NodeId row) { need(row / kLanes, 1U << row % kLanes, true); });
  panel.for_each_row(false, [&](NodeId row) { need(row / kLanes, 1U << row % kLanes, !panel.always_skips_faint()); });

  // A source's first record has what it was before this panel.
  std::ranges::stable_sort(std::span(undo_).subspan(mark), {}, &PanelRequest::index);
  const auto is_same = [](const PanelRequest& one, const PanelRequest& other) { return one.index == other.index; };
  undo_.erase(std::unique(undo_.begin() + static_cast<std::ptrdiff_t>(mark), undo_.end(), is_same), undo_.end());
  std::uint64_t more = 0;
  for (const PanelRequest& before : std::span(undo_).subspan(mark))
    more += cost(before.index, parts_[before.index]) - (before.part.lanes == 0 ? 0 : cost(before.index, before.part));
  return more;
}

void PanelNeeds::keep_first(std::size_t count) {
  if (count >= marks_.size()) return;
  for (; undo_.size() > marks_[count]; undo_.pop_back()) parts_[undo_.back().index] = undo_.back().part;
  marks_.resize(count);
}

std::vector<PanelRequest> PanelNeeds::requests() const {
  std::vector<PanelRequest> requests;
  for (const PanelRequest& before : undo_) {
    if (before.part.lanes == 0) requests.push_back({before.index, parts_[before.index]});
  }
  std::ranges::sort(requests, {}, &PanelRequest::index);
  return requests;
}

std::uint64_t products_of(const Panel& panel, const PanelMatrix& flow, Overheads overheads) {
  // In products of own entries: a shared row serves sixteen columns at once.
  constexpr std::uint64_t kSharedCost = 4;
  const auto products = [&](const Entries& factors, std::size_t strong) {
    const std::size_t stride = factors.count / 16 + 1;
    std::uint64_t sum = 0;
    for (std::size_t at = stride / 2; at < factors.count; at += stride) {
      const Panel& sources = flow.panels[factors.rows[at] / kLanes];
      const std::size_t lane = factors.rows[at] % kLanes;
      sum += at < strong ? sources.shared_rows().size() + sources.own_count(lane)
                         : sources.strong_shared_count() + sources.strong_own_count(lane);
    }
    return sum * stride;
  };
  std::uint64_t sum = overheads.panel + overheads.entry * panel.entries();
  sum += kSharedCost * products(panel.shared(0), panel.strong_shared_count());
  for (std::size_t lane = 0; lane < kLanes; ++lane) sum += products(panel.own(lane), panel.strong_own_count(lane));
  return sum;
}

std::vector<Parcels> fetch_parts(const PanelStore& store, std::span<const PanelRequest> requests, const Shares& owners,
                                 const Peers& peers, const Context& context,
                                 const std::function<void(std::size_t, const Panel&)>& take) {
  // An owner may be asked by all at once, and must lay out all its answers.
  const std::uint64_t most_bytes = std::max(256 << 10, (4 << 20) / peers.count());
  std::vector<std::span<const PanelRequest>> waiting(peers.count());
  for (int peer = 0; peer < peers.count(); ++peer) {
    const auto end = std::ranges::lower_bound(requests, owners.end(peer), {}, &PanelRequest::index);
    waiting[peer] = {requests.begin(), end};
    requests = {end, requests.end()};
  }
  std::vector<Parcels> arrived;
  while (peers.any(std::ranges::any_of(waiting, [](auto list) { return !list.empty(); }))) {
    std::vector<std::vector<PanelRequest>> asked(peers.count());
    for (int peer = 0; peer < peers.count(); ++peer) {
      for (std::uint64_t bytes = 0; !waiting[peer].empty() && bytes < most_bytes;
           waiting[peer] = waiting[peer].subspan(1))
        bytes += bytes_of(store, asked[peer].emplace_back(waiting[peer].front()));
    }
    Parcels parcels = peers.exchange(Parcels::of(asked));
    peers.together([&] { parcels = answers_to(std::move(parcels), store, peers, context); });
    parcels = peers.exchange(std::move(parcels));
    peers.together([&] {
      for (int peer = 0; peer < peers.count(); ++peer) {
        std::byte* next = parcels.as<std::byte>(peer).data();
        for (const PanelRequest& request : asked[peer]) {
          take(request.index, store.matrix().panels[request.index].part_at(next, request.part));
          next += bytes_of(store, request);
        }
      }
      arrived.push_back(std::move(parcels));
    });
  }
  return arrived;
}

void for_each_batch(const PanelStore& store, std::uint64_t room, const Shares& owners, const Peers& peers,
                    const Context& context,
                    const std::function<void(const PanelMatrix&, std::size_t, std::size_t)>& visit) {
  const std::size_t last = owners.end(peers.rank());
  if (!store.has_file() && peers.count() == 1) return visit(store.matrix(), 0, last);
  PanelMatrix view;
  std::optional<PanelNeeds> needs;
  peers.together([&] {
    view = store.matrix();
    needs.emplace(view.panels.size());
  });
  const auto show = [&](std::size_t index, const Panel& part) { view.panels[index] = part; };
  Array<std::byte> space;
  for (std::size_t begin = owners.begin(peers.rank()), end = begin; peers.any(begin < last); begin = end) {
    std::vector<PanelRequest> remote;
    peers.together([&] {
      end = plan_batch(store, begin, last, room, context.threads(), *needs);
      std::vector<PanelRequest> on_disk;
      for (const PanelRequest& request : needs->requests()) {
        if (!store.is_in_memory(request.index)) (store.has(request.index) ? on_disk : remote).push_back(request);
      }
      // Alone, it takes all the room at once, so that no later batch has to move.
      const std::uint64_t bytes = bytes_of(store, on_disk);
      if (space.size() < bytes || peers.count() > 1) {
        space = Array<std::byte>();
        space.resize(peers.count() > 1 ? bytes : std::max(room, bytes));
      }
      copy_parts(store, on_disk, space.data(), context, show);
    });
    const std::vector<Parcels> fetched = fetch_parts(store, remote, owners, peers, context, show);
    peers.together([&] { visit(view, begin, end); });
  }
}

}  // namespace entrain::cpu
