#pragma once

#include <string>

namespace entrain::stand_in {

// A message of the readers or the engines, with only such flags as mcl's command line has.
std::string in_mcl_terms(std::string message);

}  // namespace entrain::stand_in
