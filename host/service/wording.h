#pragma once

#include <string>
#include <string_view>

namespace entrain {

// A message of the library's, for a client that has JSON keys in place of flags, and no shell or files on this machine.
std::string in_request_terms(std::string_view message);

}  // namespace entrain
