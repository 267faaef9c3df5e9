// What /metrics shows, in Prometheus's text format.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "service/store.h"

namespace entrain {

// No label comes from a request's own text, so none needs escaping and their number is bounded.
class Metrics {
 public:
  void count_request(std::string_view operation, int status);
  void count_job(const std::string& state, double seconds);

  std::string text(Store& store) const;

 private:
  static constexpr std::array kBucketSeconds{0.1, 1.0, 10.0, 60.0, 600.0, 3600.0};

  mutable std::mutex mutex_;
  std::map<std::string, std::int64_t> requests_;  // by labels
  std::map<std::string, std::int64_t> finished_{{"done", 0}, {"failed", 0}};
  std::array<std::int64_t, kBucketSeconds.size()> within_{};
  double job_seconds_ = 0;
};

}  // namespace entrain
