#include "service/attempt.h"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <thread>

#include "service/child_process.h"
#include "service/job_request.h"
#include "service/serve.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::chrono::milliseconds kGlance(20);
constexpr std::size_t kMostWarnings = 20;

std::string cause_of_death(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("the job's process ended with code {}", WEXITSTATUS(status));
  return fmt::format("the job's process was ended by signal {} ({}){}", WTERMSIG(status), strsignal(WTERMSIG(status)),
                     WTERMSIG(status) == SIGKILL ? "; the machine may have run out of memory" : "");
}

}  // namespace

std::string Attempt::order(const Store& store, const Allowance& allowance) const {
  Json defaults{{"memory", fmt::format("{}M", std::max<std::uint64_t>(allowance.memory_bytes >> 20, 1))},
                {"threads", allowance.threads},
                {"checkpoint", "../../" + std::string(kCheckpointFolder)}};
  if (gpu_ >= 0) defaults["device"] = gpu_;
  return Json{{"server", getpid()},
              {"folder", store.job_folder(job_.id).string()},
              {"file", store.graph_file(job_.graph).string()},
              {"name", job_.graph_name},
              {"options", Json::parse(job_.options)},
              {"defaults", defaults}}
      .dump();
}

std::optional<Json> Attempt::run(const Store& store, const Allowance& allowance) {
  const std::uint64_t asked = parse_bytes(requested_job(Json::parse(job_.options)).memory).value_or(UINT64_MAX);
  const std::uint64_t limit = std::min(asked, allowance.memory_bytes);
  Json outcome{{"warnings", Json::array()}};
  ChildProcess child({std::string(kJobChildCommand), order(store, allowance)});
  for (std::string text; child.read(text, kGlance);) {
    for (std::size_t end = 0; (end = text.find('\n')) != std::string::npos; text.erase(0, end + 1)) {
      take_message(std::string_view(text).substr(0, end), outcome);
    }
    if (stopped_) return std::nullopt;
    // The job keeps to its budget itself; this is for when it fails to. A limit on address space would break CUDA.
    if (child.resident_bytes() > limit) {
      outcome.erase("summary");
      outcome["error"] =
          fmt::format("the job needed more memory than its limit of {}; raise its memory, or the server's --memory",
                      readable_bytes(limit));
      return outcome;
    }
  }
  const int status = child.wait();
  if (outcome.contains("summary") || outcome.contains("error")) return outcome;
  if (is_stopped_soon()) return std::nullopt;
  outcome["error"] = cause_of_death(status);
  return outcome;
}

// Ctrl-C, systemd and a shutdown signal all the processes at once. The job is then interrupted, and has not failed.
bool Attempt::is_stopped_soon() const {
  for (int glance = 0; glance < 50 && !stopped_; ++glance) std::this_thread::sleep_for(kGlance);
  return stopped_;
}

void Attempt::take_message(std::string_view line, Json& outcome) {
  const Json message = Json::parse(line, nullptr, false);
  if (message.contains("progress")) {
    const std::lock_guard lock(progress_mutex_);
    progress_ = message["progress"];
  } else if (message.contains("warning")) {
    if (outcome["warnings"].size() < kMostWarnings) outcome["warnings"].push_back(message["warning"]);
  } else if (message.is_object()) {
    outcome.update(message);
  }
}

Json Attempt::progress() const {
  const std::lock_guard lock(progress_mutex_);
  return progress_;
}

}  // namespace entrain
