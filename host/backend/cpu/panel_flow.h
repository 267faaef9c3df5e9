// MCL's step on a matrix in the host's memory, or on its disk, or spread over peers. A panel's result depends only on
// the matrix: never on who computed it or when, nor on how much of the matrix was at hand.
#pragma once

#include <memory>

#include "backend/cpu/panel_batch.h"
#include "backend/flow_engine.h"

namespace entrain::cpu {

struct PanelState {
  float chaos = 0;
  bool has_changed = false;
};

// A range of panels to compute.
struct PanelTask {
  const PanelMatrix& flow;  // has those panels, and the columns that they read
  std::size_t begin;
  std::size_t end;
  float inflation;
  std::span<const PanelState> states;
  PanelStore& next;
  std::span<PanelState> next_states;
  std::function<void(std::uint64_t entries)> on_done;  // for any thread, with those of the panels it has finished
};

// With the same inputs as in the last step, a panel would come out the same again.
bool is_settled(const Panel& panel, std::size_t index, std::span<const PanelState> states);

// Who does the arithmetic: the processor's threads, or GPUs.
class PanelWorker {
 public:
  virtual ~PanelWorker() = default;

  // Its threads are those that put panels.
  virtual const Context& context() const = 0;
  // What to leave it, of that much free memory.
  virtual std::uint64_t headroom(std::uint64_t room) const = 0;
  virtual Overheads overheads() const = 0;
  // Frees its working space until it is next needed.
  virtual void rest() = 0;

  // A panel of the first matrix, on any of its threads.
  virtual Panel pack(const std::array<Entries, kLanes>& columns, int thread, Arena& arena) = 0;
  virtual void compute(const PanelTask& task) = 0;
};

class PanelFlow final : public FlowEngine {
 public:
  // `flow` sends this peer's columns, which are those of first_owners().
  PanelFlow(const ColumnStream& flow, std::unique_ptr<PanelWorker> worker, const Context& context,
            const Peers& peers = Peers::alone());

  static Shares first_owners(NodeId size, const Peers& peers) {
    return Shares::even((size + kLanes - 1) / kLanes, peers.count());
  }

  FlowStep expand_and_inflate(float inflation) override;

  // With peers, only the first may send these, and only within on_first().
  ColumnStream columns() override;
  // The first peer does the work, while the others stand by to hand it their columns.
  void on_first(const std::function<void()>& work);

  void rest() { worker_->rest(); }

 private:
  std::uint64_t spare_of(std::uint64_t room) const;
  FlowStep step(float inflation, std::uint64_t spare);
  void rebalance();

  NodeId size_;
  std::size_t panel_count_;
  std::unique_ptr<PanelWorker> worker_;
  const Context& caller_;
  const Peers& peers_;
  Shares owners_;
  std::unique_ptr<PanelStore> flow_;
  std::vector<PanelState> states_;
  std::uint64_t extra_headroom_ = 0;
  std::pair<float, bool> last_setting_{};
};

}  // namespace entrain::cpu
