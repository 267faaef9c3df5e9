#include <limits>

#include "job/option_table.h"

namespace entrain {

std::vector<OptionSpec> reading_options() {
  constexpr double kHuge = std::numeric_limits<float>::max();
  return {
      {.name = "format",
       .group = OptionGroup::reading,
       .field = &Job::format,
       .choices = {"auto", "edgelist", "mcl-abc", "mci"},
       .help = "The graph's format; auto goes by its content"},
      {.name = "header",
       .group = OptionGroup::reading,
       .field = &Job::header,
       .choices = {"auto", "yes", "no"},
       .help = "Whether an edge list's first row names its columns"},
      {.name = "weight_column",
       .group = OptionGroup::reading,
       .field = &Job::weight_column,
       .placeholder = "NAME|N",
       .help = "The weight's column, by header name or counting from 1; none ignores weights"},
      {.name = "transform",
       .group = OptionGroup::reading,
       .field = &Job::transform,
       .choices = {"none", "neg-log10"},
       .help = "neg-log10 turns e-values into weights, capped at 200"},
      {.name = "min_weight",
       .group = OptionGroup::reading,
       .field = &Job::min_weight,
       .lowest = 0,
       .highest = kHuge,
       .help = "Drop lighter edges, after the transform; their nodes stay"},
      {.name = "largest_component",
       .group = OptionGroup::reading,
       .field = &Job::largest_component,
       .help = "Keep only the largest connected component"},
      {.name = "tab",
       .group = OptionGroup::reading,
       .field = &Job::tab,
       .placeholder = "FILE",
       .help = "The .tab file that names the nodes of a .mci graph"},
  };
}

}  // namespace entrain
