// After ordering, a range of columns reads mostly nearby columns. So it can be computed from just those, wherever the
// rest of the matrix is: on disk, with a peer, or outside a GPU.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "backend/cpu/panel_store.h"
#include "support/shares.h"

namespace entrain::cpu {

struct PanelRequest {
  NodeId index;
  Panel::Part part;
};

// The columns that a range of panels reads.
class PanelNeeds {
 public:
  // What a part of a panel costs to bring.
  using Cost = std::function<std::uint64_t(std::size_t index, Panel::Part part)>;

  explicit PanelNeeds(std::size_t panels) : parts_(panels) {}

  // Adds those of one more panel, and returns what that adds to the cost.
  std::uint64_t add(std::size_t index, const Panel& panel, const Cost& cost);
  std::size_t panels_added() const { return marks_.size(); }
  // Forgets all but the first panels that were added.
  void keep_first(std::size_t count);

  // In ascending order.
  std::vector<PanelRequest> requests() const;

 private:
  std::vector<Panel::Part> parts_;
  std::vector<PanelRequest> undo_;  // what each change replaced
  std::vector<std::size_t> marks_;  // where each panel's changes start
};

// Beside its products, what an engine spends on each entry and each panel, counted in products.
struct Overheads {
  std::uint64_t entry;
  std::uint64_t panel;
};

// About what a panel's product costs, from a sample of its rows. Only the counts of `flow` are read.
std::uint64_t products_of(const Panel& panel, const PanelMatrix& flow, Overheads overheads);

// Brings the parts from their owners, in ascending order, and calls take(index, part) for each. The parts lie in the
// parcels that are returned. Every peer must call it.
std::vector<Parcels> fetch_parts(const PanelStore& store, std::span<const PanelRequest> requests, const Shares& owners,
                                 const Peers& peers, const Context& context,
                                 const std::function<void(std::size_t, const Panel&)>& take);

// Calls visit(matrix, begin, end) for consecutive ranges of this peer's panels. The matrix has those panels and the
// columns that their products read, which take at most `room` bytes unless one panel alone needs more.
void for_each_batch(const PanelStore& store, std::uint64_t room, const Shares& owners, const Peers& peers,
                    const Context& context,
                    const std::function<void(const PanelMatrix&, std::size_t, std::size_t)>& visit);

}  // namespace entrain::cpu
