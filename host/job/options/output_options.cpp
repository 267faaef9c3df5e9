#include "job/options/option_table.h"

namespace entrain {

std::vector<OptionSpec> output_options() {
  return {
      {.name = "output",
       .letter = 'o',
       .group = OptionGroup::output,
       .field = &Job::output,
       .placeholder = "FILE",
       .help = "Where the clusters go, if not to standard output; {inflation} or {resolution} in a name is the value"},
      {.name = "output_format",
       .group = OptionGroup::output,
       .field = &Job::output_format,
       .choices = {"labels", "clusters", "mci", "csv", "json", "graphml"},
       .help = "A node a line, a cluster a line, mcl's matrix, CSV, JSON with the levels, or GraphML"},
      {.name = "summary",
       .group = OptionGroup::output,
       .field = &Job::summary,
       .placeholder = "FILE",
       .help = "Also write the run's figures and options as JSON"},
      {.name = "report",
       .group = OptionGroup::output,
       .field = &Job::report,
       .placeholder = "FILE",
       .help = "Also write a page of figures and pictures, as one HTML file"},
      {.name = "quiet",
       .letter = 'q',
       .group = OptionGroup::output,
       .field = &Job::quiet,
       .help = "No progress and no closing line; warnings and errors still show"},
  };
}

}  // namespace entrain
