#include "backend/cpu/panel_flow.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

namespace entrain::cpu {
namespace {

static_assert(kBlockAlignment % kLanes == 0);

// Of whole panels that one peer takes from others at a time.
constexpr std::uint64_t kBytesPerFetch = 4 << 20;

// The next of the panels from `index` to `end` that the store lacks.
std::vector<PanelRequest> next_lacking(const PanelStore& store, std::size_t& index, std::size_t end) {
  std::vector<PanelRequest> requests;
  for (std::uint64_t bytes = 0; index < end && bytes < kBytesPerFetch; ++index) {
    if (store.has(index)) continue;
    requests.push_back({static_cast<NodeId>(index), kWholePanel});
    bytes += store.matrix().panels[index].bytes_for(kWholePanel);
  }
  return requests;
}

std::array<Entries, kLanes> columns_of_panel(const Csr& block, std::size_t panel) {
  std::array<Entries, kLanes> columns{};
  for (std::size_t node = panel * kLanes; node < (panel + 1) * kLanes && node < block.size(); ++node)
    columns[node % kLanes] = {block.targets_of(node).data(), block.weights_of(node).data(), block.degree(node)};
  return columns;
}

}  // namespace

bool is_settled(const Panel& panel, std::size_t index, std::span<const PanelState> states) {
  return !states[index].has_changed &&
         std::ranges::none_of(panel.rows(), [&](NodeId row) { return states[row / kLanes].has_changed; });
}

PanelFlow::PanelFlow(const ColumnStream& flow, std::unique_ptr<PanelWorker> worker, const Context& context,
                     const Peers& peers)
    : size_(flow.size),
      panel_count_((size_ + kLanes - 1) / kLanes),
      worker_(std::move(worker)),
      caller_(context),
      peers_(peers),
      owners_(first_owners(size_, peers)),
      states_(panel_count_) {
  flow_ = std::make_unique<PanelStore>(panel_count_, spare_of(memory_room()) / 2, worker_->context());
  std::size_t first_panel = owners_.begin(peers.rank());
  flow.send([&](const Csr& block) {
    const std::size_t panels = (block.size() + kLanes - 1) / kLanes;
    parallel_pieces(worker_->context(), panels, panels_per_piece(panels, block.entries()),
                    [&](std::size_t begin, std::size_t end, int thread) {
                      caller_.throw_if_cancelled();
                      for (std::size_t panel = begin; panel < end; ++panel) {
                        flow_->put(first_panel + panel, thread, [&](Arena& arena) {
                          return worker_->pack(columns_of_panel(block, panel), thread, arena);
                        });
                      }
                    });
    first_panel += panels;
  });
  worker_->rest();
  flow_->complete(peers_);
}

FlowStep PanelFlow::expand_and_inflate(float inflation) {
  // Both decide how a panel is computed, so no panel is settled when either changes.
  const std::pair setting(inflation, is_small_matrix(flow_->matrix().entries));
  if (std::exchange(last_setting_, setting) != setting) std::ranges::fill(states_, PanelState{0, true});
  if (peers_.count() > 1) rebalance();
  while (true) {
    const std::uint64_t spare = spare_of(memory_room() + flow_->resident_bytes());
    try {
      return step(inflation, spare);
    } catch (const BudgetExceeded& shortage) {
      // The worker needed more than was left for it. Nothing has changed yet, so try again with more.
      if (peers_.count() > 1 && dynamic_cast<const SharedShortage*>(&shortage) == nullptr) throw;
      if (peers_.any(spare == 0)) throw;
      extra_headroom_ += std::max<std::uint64_t>(extra_headroom_, std::max<std::uint64_t>(spare / 4, 1 << 20));
      worker_->rest();
    }
  }
}

// What the two matrices may take, once there is room for their tables and for the worker's space to grow.
std::uint64_t PanelFlow::spare_of(std::uint64_t room) const {
  const std::uint64_t in_transit = peers_.count() > 1 ? 2 * kBytesPerFetch + 24 * std::uint64_t{size_} : 0;
  const std::uint64_t headroom =
      worker_->headroom(room) + 40 * std::uint64_t{size_} + in_transit + room / 12 + extra_headroom_;
  return room - std::min(room, headroom);
}

FlowStep PanelFlow::step(float inflation, std::uint64_t spare) {
  std::unique_ptr<PanelStore> next;
  std::vector<PanelState> states;
  std::uint64_t batch_room = spare;
  peers_.together([&] {
    // Peers' columns need room even while a process's own are in memory.
    flow_->settle(peers_.count() > 1 ? spare / 2 : spare);
    const std::uint64_t resident = flow_->resident_bytes();
    if (!flow_->has_file()) batch_room = peers_.count() > 1 ? (spare - resident) / 2 : 0;
    next = std::make_unique<PanelStore>(panel_count_, spare - resident - batch_room, worker_->context());
    states.resize(panel_count_);
  });
  std::uint64_t own_entries = 1;
  for (std::size_t at = owners_.begin(peers_.rank()); at < owners_.end(peers_.rank()); ++at)
    own_entries += flow_->matrix().panels[at].entries();
  std::atomic<std::uint64_t> entries_done = 0;
  const auto on_done = [&, calling_thread = std::this_thread::get_id()](std::uint64_t entries) {
    caller_.throw_if_cancelled();
    const auto done = static_cast<double>(entries_done += entries);
    if (on_progress && std::this_thread::get_id() == calling_thread)
      on_progress(done / static_cast<double>(own_entries));
  };
  for_each_batch(*flow_, batch_room, owners_, peers_, worker_->context(),
                 [&](const PanelMatrix& flow, std::size_t begin, std::size_t end) {
                   worker_->compute({flow, begin, end, inflation, states_, *next, states, on_done});
                 });
  flow_ = std::move(next);
  flow_->complete(peers_);
  peers_.unite(states);
  states_ = std::move(states);
  float chaos = 0;
  for (const PanelState& state : states_) chaos = std::max(chaos, state.chaos);
  return {chaos, flow_->matrix().entries};
}

// Hands panels to a neighbour, if that saves the busiest peer enough products to repay it.
void PanelFlow::rebalance() {
  std::vector<std::uint64_t> work;
  peers_.together([&] {
    work.resize(panel_count_);
    const std::size_t first = owners_.begin(peers_.rank());
    PerWorker<Array<std::byte>> spaces(worker_->context());
    parallel_pieces(worker_->context(), owners_.end(peers_.rank()) - first, 64,
                    [&](std::size_t begin, std::size_t end, int thread) {
                      for (std::size_t at = first + begin; at < first + end; ++at) {
                        const Panel panel = flow_->whole_panel(at, spaces.get(thread));
                        work[at] = is_settled(panel, at, states_)
                                       ? 200 + panel.entries()
                                       : products_of(panel, flow_->matrix(), worker_->overheads());
                      }
                    });
  });
  peers_.unite(work);
  const Shares owners = Shares::balanced(work, peers_.count());
  if (owners.most_of(work) >= owners_.most_of(work) / 32 * 31) return;
  const std::size_t end = owners.end(peers_.rank());
  for (std::size_t index = owners.begin(peers_.rank()); peers_.any(index < end);) {
    fetch_parts(*flow_, next_lacking(*flow_, index, end), owners_, peers_, worker_->context(),
                [&](std::size_t at, const Panel& panel) {
                  flow_->put(at, 0, [&](Arena& arena) { return panel.copied_to(arena); });
                });
  }
  owners_ = owners;
}

ColumnStream PanelFlow::columns() {
  const auto send = [this](const ColumnSink& sink) {
    Array<std::byte> space;
    Panel panel;
    std::vector<Parcels> parcels;
    std::vector<std::pair<std::size_t, Panel>> fetched;  // the next is last
    const auto panel_at = [&](std::size_t index) {
      if (flow_->has(index)) return flow_->whole_panel(index, space);
      if (fetched.empty()) {
        const std::vector<PanelRequest> requests = next_lacking(*flow_, index, panel_count_);
        peers_.any(true);
        parcels = fetch_parts(*flow_, requests, owners_, peers_, caller_,
                              [&](std::size_t at, const Panel& part) { fetched.emplace_back(at, part); });
        std::ranges::sort(fetched, std::greater(), &std::pair<std::size_t, Panel>::first);
      }
      const Panel next = fetched.back().second;
      fetched.pop_back();
      return next;
    };
    send_in_blocks(size_, sink, [&](NodeId node, Csr& block) {
      if (node % kLanes == 0) panel = panel_at(node / kLanes);
      panel.for_each(node % kLanes, [&](NodeId row, float value) { block.append(row, value); });
    });
  };
  return {size_, send, flow_->matrix().entries};
}

void PanelFlow::on_first(const std::function<void()>& work) {
  std::exception_ptr failure;
  if (peers_.is_first()) {
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
  }
  // If a fetch fails, all go on to here together, and the first has the failure.
  while (peers_.any(false)) {
    try {
      fetch_parts(*flow_, {}, owners_, peers_, caller_, {});
    } catch (const SharedShortage&) {
      // The first may do without, as it does without a checkpoint.
    } catch (...) {
      failure = std::current_exception();
    }
  }
  peers_.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

}  // namespace entrain::cpu
