#include "job/options/option_table.h"

namespace entrain {

std::vector<OptionSpec> scoring_options() {
  return {
      {.name = "clusters_format",
       .group = OptionGroup::scoring,
       .field = &Job::clusters_format,
       .choices = {"auto", "labels", "clusters"},
       .help = "Whether a line of CLUSTERS is a node and its label, or a cluster"},
      {.name = "label_column",
       .group = OptionGroup::scoring,
       .field = &Job::label_column,
       .placeholder = "NAME|N",
       .help = "The column or node attribute with the groups, in the files to compare with, or else in CLUSTERS"},
      {.name = "truth",
       .group = OptionGroup::scoring,
       .field = &Job::truth,
       .placeholder = "FILE",
       .help = "The true clusters, to compare with"},
      {.name = "complexes",
       .group = OptionGroup::scoring,
       .field = &Job::complexes,
       .placeholder = "FILE",
       .help = "Protein complexes, which may overlap, to compare with"},
      {.name = "annotations",
       .group = OptionGroup::scoring,
       .field = &Job::annotations,
       .placeholder = "FILE",
       .help = "Groups or a GAF file, to test each cluster for enrichment"},
  };
}

}  // namespace entrain
