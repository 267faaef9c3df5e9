#include "job/options/option_table.h"

namespace entrain {

std::vector<OptionSpec> engine_options() {
  return {
      {.name = "backend",
       .group = OptionGroup::engine,
       .field = &Job::backend,
       .choices = {"auto", "cuda", "cpu", "reference"},
       .help = "auto takes a GPU when that should be sooner; reference is slow and checks the others"},
      {.name = "threads",
       .letter = 't',
       .group = OptionGroup::engine,
       .field = &Job::threads,
       .lowest = 0,
       .highest = 1024,
       .help = "0 uses every processor; the result is the same for any number"},
      {.name = "memory",
       .group = OptionGroup::engine,
       .field = &Job::memory,
       .placeholder = kSizePlaceholder,
       .help = "The most memory to use, such as 4G, if not all that the machine allows; MCL spills the rest to disk"},
      {.name = "checkpoint",
       .group = OptionGroup::engine,
       .field = &Job::checkpoint,
       .placeholder = "DIR",
       .help = "Save the run's state in this folder now and then, and go on from it if it is there"},
      {.name = "device",
       .group = OptionGroup::engine,
       .field = &Job::device,
       .lowest = 0,
       .highest = 1024,
       .list = &Job::devices,
       .help = "The GPU, as `entrain devices` numbers them, if not the first usable one; several share an MCL run"},
      {.name = "device_memory",
       .group = OptionGroup::engine,
       .field = &Job::device_memory,
       .placeholder = kSizePlaceholder,
       .help = "The most GPU memory to use, such as 4G, if not all that is free"},
      {.name = "expansion",
       .group = OptionGroup::engine,
       .field = &Job::expansion,
       .choices = {"auto", "fused", "cusparse"},
       .help = "How a GPU multiplies; auto is fused, with cuSPARSE for very wide columns"},
  };
}

}  // namespace entrain
