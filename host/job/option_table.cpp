#include "job/option_table.h"

namespace entrain {

std::span<const OptionSpec> option_table() {
  static const std::vector<OptionSpec> kTable = [] {
    std::vector<OptionSpec> table;
    for (const auto group : {reading_options, method_options, engine_options, output_options, scoring_options}) {
      for (OptionSpec& spec : group()) table.push_back(std::move(spec));
    }
    return table;
  }();
  return kTable;
}

}  // namespace entrain
