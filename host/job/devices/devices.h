// What `entrain devices` prints.
#pragma once

#include <string>

#include "support/context.h"

namespace entrain {

std::string devices_text(bool as_json);

struct DeviceVerdict {
  std::string text;
  std::string failure;  // empty if there was a GPU and it agreed in everything
};

// The same, followed by a comparison of the GPU that `options` choose with the CPU.
DeviceVerdict checked_devices(const Options& options, bool as_json, const Context& context);

}  // namespace entrain
