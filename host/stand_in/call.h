// What a command line of mcl's asks for.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "front/console.h"
#include "job/options/job.h"
#include "stand_in/transform.h"

namespace entrain::stand_in {

enum class Input { native, abc, sif, etc };
enum class Logarithm { none, natural, decimal };

struct Call {
  Job job;
  Console::Level level = Console::Level::everything;
  std::optional<std::string> answer;  // printed in place of a run

  // In the order in which they act.
  Input input = Input::native;
  bool expects_values = false;
  Logarithm negated_logarithm = Logarithm::none;
  Transform line_transform;
  std::string graph_output;
  Transform matrix_transform;
  bool keeps_loops = false;
  std::optional<double> loop_factor;
  std::optional<double> first_inflation;
  std::string transformed_output;
  std::string overlap = "cut";
  bool checks_connection = false;
  bool forces_connection = false;
  std::string sort = "revsize";
};

// Throws InputError. A flag is either honoured or refused by name.
Call parse_call(std::span<const std::string> arguments);

}  // namespace entrain::stand_in
