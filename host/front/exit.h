// How a program ends: signals, and the exit code and message of an exception.
#pragma once

#include <string>

namespace entrain {

struct Failure {
  int exit_code = 0;
  std::string message;
};

// For the exception that is being handled.
Failure current_failure();

// Prints the message and returns the exit code.
int report_failure(const Failure& failure);

// A fatal signal then leaves no unfinished output behind.
void handle_signals();

}  // namespace entrain
