// mcl's language for changing a matrix, as in -tf 'gq(0.5),#knn(20)'. `man mcxio` describes it.
#pragma once

#include <string_view>
#include <vector>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain::stand_in {

struct Function;

// A matrix here is a graph whose lists may also hold loops and negative weights. An entry of 0 is absent.
class Transform {
 public:
  Transform() = default;
  // Throws InputError, which names the flag.
  Transform(std::string_view flag, std::string_view text);

  bool is_empty() const { return calls_.empty(); }
  bool has_graph_functions() const;

  // By the value functions alone; 0 if one of them filters the value out.
  float operator()(float value) const { return through(calls_, value); }

  void apply(Csr& matrix, const Context& context) const;

 private:
  struct Call {
    const Function* function;
    double argument;
  };

  static float through(std::span<const Call> calls, float value);

  std::vector<Call> calls_;
};

// The nearest float that is finite.
float within_float(double value);

}  // namespace entrain::stand_in
