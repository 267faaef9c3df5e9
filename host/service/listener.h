#pragma once

#include <string>

#include "service/files.h"

namespace entrain {

struct Listener {
  Descriptor socket;
  std::string url;  // with the port that was chosen, if 0 was asked for
};

// Throws InputError for an address other than loopback, unless `has_token`.
Listener listen_on(const std::string& host, int port, bool has_token);

// The address at the other end, in numbers.
std::string peer_of(int socket);

// "localhost" or a loopback address in numbers, with brackets or without. No name is looked up.
bool is_loopback_name(std::string host);

}  // namespace entrain
