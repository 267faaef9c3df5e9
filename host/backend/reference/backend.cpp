#include "backend/reference/backend.h"

#include <utility>

#include "backend/reference/flow_engine.h"
#include "backend/reference/regularised_engine.h"

namespace entrain::reference {
namespace {

class ReferenceBackend final : public Backend {
 public:
  std::string name() const override { return "reference"; }
  std::string device() const override { return "1 thread"; }

  std::unique_ptr<FlowEngine> flow_engine(Csr flow, const Pruning& pruning, const Context& context) override {
    return make_flow_engine(std::move(flow), pruning, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, context);
  }
};

}  // namespace

std::unique_ptr<Backend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace entrain::reference
