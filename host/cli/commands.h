#pragma once

#include <span>
#include <string>

namespace entrain {

// Both take the arguments after the program's name, and report failure by throwing.
void run_entrain_command(std::span<const std::string> arguments);
void run_mcl_command(std::span<const std::string> arguments);

// Writes to standard output, and throws if that fails.
void print(std::string_view text);

}  // namespace entrain
