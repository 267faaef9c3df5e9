#pragma once

#include <cstdio>
#include <string>

namespace entrain {

// One call, so that the lines of two threads don't mix.
inline void log_line(const std::string& line) { std::fputs(("entrain: " + line + "\n").c_str(), stderr); }

}  // namespace entrain
