#include "service/metrics.h"

#include <fmt/format.h>

#include "entrain/entrain.h"
#include "support/machine.h"

namespace entrain {

void Metrics::count_request(std::string_view operation, int status) {
  const std::lock_guard lock(mutex_);
  ++requests_[fmt::format(R"({{operation="{}",status="{}"}})", operation, status)];
}

void Metrics::count_job(const std::string& state, double seconds) {
  const std::lock_guard lock(mutex_);
  ++finished_[state];
  job_seconds_ += seconds;
  for (std::size_t at = 0; at < within_.size(); ++at) within_[at] += seconds <= kBucketSeconds[at] ? 1 : 0;
}

std::string Metrics::text(Store& store) const {
  std::string text;
  std::string_view current;
  const auto family = [&](std::string_view name, std::string_view type, std::string_view help) {
    text += fmt::format("# HELP entrain_{0} {1}\n# TYPE entrain_{0} {2}\n", current = name, help, type);
  };
  const auto sample = [&](std::string_view labels, auto value) {
    text += fmt::format("entrain_{}{} {}\n", current, labels, value);
  };
  const auto by_state = [&](const std::map<std::string, std::int64_t>& counts) {
    for (const auto& [state, count] : counts) sample(fmt::format(R"({{state="{}"}})", state), count);
  };

  family("build_info", "gauge", "The version that is running.");
  sample(fmt::format(R"({{version="{}"}})", version()), 1);
  family("jobs", "gauge", "Jobs in the store.");
  by_state(store.job_counts());
  family("graphs", "gauge", "Graphs in the store.");
  sample("", store.graph_count());
  family("graph_bytes", "gauge", "The size of those graphs.");
  sample("", store.graph_bytes());
  family("disk_free_bytes", "gauge", "Free space on the store's disk.");
  sample("", store.folder().free_bytes());
  family("peak_memory_bytes", "gauge", "The server's peak resident memory, without its jobs.");
  sample("", peak_memory_bytes());

  const std::lock_guard lock(mutex_);
  family("http_requests_total", "counter", "Requests answered.");
  for (const auto& [labels, count] : requests_) sample(labels, count);
  family("jobs_finished_total", "counter", "Jobs that ran to an end.");
  by_state(finished_);
  family("job_seconds", "histogram", "How long those jobs ran.");
  for (std::size_t at = 0; at < within_.size(); ++at) {
    sample(fmt::format(R"(_bucket{{le="{}"}})", kBucketSeconds[at]), within_[at]);
  }
  const std::int64_t all = finished_.at("done") + finished_.at("failed");
  sample(R"(_bucket{le="+Inf"})", all);
  sample("_sum", job_seconds_);
  sample("_count", all);
  return text;
}

}  // namespace entrain
