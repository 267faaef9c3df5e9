#pragma once

#include <span>
#include <string>

namespace entrain {

// Takes the arguments after the program's name, and reports failure by throwing.
void run_mcl_command(std::span<const std::string> arguments);

}  // namespace entrain
