// entrain-mpi's command line: the rows of the option table that it can honour.
#pragma once

#include <span>
#include <string>

#include "job/options/option_table.h"

namespace entrain::mpi {

bool is_offered(const OptionSpec& spec);

struct Arguments {
  Job job;
  std::string answer;  // to --help or --version, which is then all there is to do
};

// `words` is main()'s argv, which is reordered. Throws InputError.
Arguments parse_arguments(std::span<char*> words);

}  // namespace entrain::mpi
