// `entrain serve`: jobs over HTTP.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace entrain {

struct ServeSettings {
  std::string host = "127.0.0.1";
  int port = 8080;
  std::string data = "entrain-data";
  int jobs = 0;        // at a time; 0 for one on each GPU, or one
  std::string memory;  // for each job; empty for an equal share of what is free
  std::string max_upload = "16G";
  int max_queue = 1000;
  std::string time_limit;
  std::string keep;
  std::string quota;
  std::string graph_folder;
  bool quiet = false;
};

// Returns after SIGTERM or SIGINT.
void serve(const ServeSettings& settings);

// The server runs each job as `entrain serve-job ...`.
inline constexpr std::string_view kJobChildCommand = "serve-job";
void run_job_child(std::span<const std::string> arguments);

}  // namespace entrain
