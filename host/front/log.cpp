#include "front/log.h"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <chrono>
#include <cstdio>

#include "io/output_file.h"
#include "support/text.h"

namespace entrain {
namespace {

// A closed or full standard error is no reason to fail a job, and fmt::print would throw.
void log_after(std::string_view start, std::string_view line) {
  std::fputs(fmt::format("{}entrain: {}\n", start, printable(line)).c_str(), stderr);
}

}  // namespace

void print(std::string_view text) { (OutputFile("-") << text).commit(); }

void log_line(std::string_view line) { log_after("", line); }

void log_event(std::string_view line) {
  const auto now = std::chrono::system_clock::now().time_since_epoch() / std::chrono::milliseconds(1);
  log_after(fmt::format("{:%FT%T}.{:03}Z ", fmt::gmtime(now / 1000), now % 1000), line);
}

}  // namespace entrain
