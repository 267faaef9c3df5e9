// Standard output and standard error.
#pragma once

#include <string>
#include <string_view>

namespace entrain {

// Throws if standard output can't be written.
void print(std::string_view text);

// One line on standard error, whatever a user's text in it holds. The lines of two threads don't mix.
void log_line(std::string_view line);

// The same after the time, for a program that runs for long.
void log_event(std::string_view line);

}  // namespace entrain
