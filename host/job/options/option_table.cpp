#include "job/options/option_table.h"

#include <algorithm>

#include "job/methods.h"

namespace entrain {

std::span<const OptionSpec> option_table() {
  static const std::vector<OptionSpec> kTable = [] {
    std::vector<OptionSpec> table;
    for (const auto group : {reading_options, method_options, engine_options, output_options, scoring_options}) {
      for (OptionSpec& spec : group()) table.push_back(std::move(spec));
    }
    for (OptionSpec& spec : table) {
      for (const Method& method : method_table()) {
        if (spec.is_method()) spec.choices.push_back(method.name);
        if (std::ranges::count(method.options, spec.name) > 0) spec.methods.push_back(method.name);
      }
    }
    return table;
  }();
  return kTable;
}

}  // namespace entrain
