// The table that a batch ends with.
#pragma once

#include <span>
#include <string>

#include "batch/plan.h"

namespace entrain {

struct JobRow {
  const PlannedJob* planned = nullptr;
  std::string state = "pending";  // then done, skipped or failed
  std::string error;
  Json figures = Json::object();
};

std::string comparison_table(std::span<const JobRow> rows);
std::string comparison_json(std::span<const JobRow> rows);

}  // namespace entrain
