#include "service/attempt.h"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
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

Attempt::End end_after(int status) {
  const bool is_orderly =
      !WIFSIGNALED(status) || WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGINT || WTERMSIG(status) == SIGHUP;
  return is_orderly ? Attempt::End::stopped : Attempt::End::killed;
}

// When memory runs out, systemd stops the server a moment after the kernel has killed the job.
Attempt::End end_on_request(ChildProcess& child) {
  std::string ignored;
  const auto ends_within = [&](int glances) {
    while (glances-- > 0) {
      if (!child.read(ignored, kGlance)) return true;
    }
    return false;
  };
  if (!ends_within(3)) child.ask_to_end();
  if (!ends_within(50)) return Attempt::End::stopped;
  return end_after(child.wait());
}

}  // namespace

std::string Attempt::order(Store& store, const Allowance& allowance) const {
  Json defaults{{"memory", fmt::format("{}M", std::max<std::uint64_t>(allowance.memory_bytes >> 20, 1))},
                {"threads", allowance.threads},
                {"checkpoint", "../../" + std::string(kCheckpointFolder)}};
  if (gpu_ >= 0) defaults["device"] = gpu_;
  const Json options = Json::parse(job_.options);
  std::map<std::string, std::string> ids = files_in(options);
  ids["graph"] = job_.graph;
  Json inputs;
  for (const auto& [key, id] : ids) {
    const std::optional<StoredGraph> file = store.graph(id);
    if (!file) throw InputError(fmt::format("the job's {} has been deleted; upload it, and make a new job", key));
    inputs[key] = {{"name", file->name}, {"path", file->path}, {"file", store.graph_file(id).string()}};
  }
  return Json{{"server", getpid()},
              {"folder", store.job_folder(job_.id).string()},
              {"graph_folder", allowance.graph_folder.string()},
              {"inputs", inputs},
              {"options", options},
              {"defaults", defaults},
              {"must_ask_for_gpu", gpu_ == kGpuIfItPays}}
      .dump();
}

Attempt::End Attempt::run(Store& store, const Allowance& allowance) {
  const Json options = Json::parse(job_.options);
  const std::uint64_t most_bytes =
      std::min(parse_bytes(requested_job(options).memory).value_or(UINT64_MAX), allowance.memory_bytes);
  const double most_seconds = std::min(time_limit_in(options).value_or(INFINITY), allowance.seconds.value_or(INFINITY));
  const auto keep_to_quota = [&] {
    if (!store.quota().measure(store.job_folder(job_.id))) store.quota().refuse();
  };
  ChildProcess child({std::string(kJobChildCommand), order(store, allowance)});
  double next_measuring = 1;
  for (std::string text; child.read(text, kGlance);) {
    for (std::size_t end = 0; (end = text.find('\n')) != std::string::npos; text.erase(0, end + 1)) {
      take_message(std::string_view(text).substr(0, end));
    }
    if (outcome_.contains("summary")) continue;
    if (stopped_) return end_on_request(child);
    // The job keeps to its budget itself; this is for when it fails to. A limit on address space would break CUDA.
    if (child.resident_bytes() > most_bytes) {
      throw ResourceError(
          fmt::format("the job needed more memory than its limit of {}; ask for more, if the server has it",
                      readable_bytes(most_bytes)));
    }
    if (seconds() > most_seconds) {
      throw ResourceError(
          fmt::format("the job ran past its time limit of {:g} s; a retry goes on from its checkpoint, if it has one",
                      most_seconds));
    }
    if (seconds() > next_measuring) {
      keep_to_quota();
      next_measuring = seconds() + 1;
    }
  }
  const int status = child.wait();
  if (outcome_.contains("needs_gpu")) return End::needs_gpu;
  if (outcome_.contains("summary")) {
    for (const std::string_view part : {kScratchFolder, kCheckpointFolder})
      remove_quietly(store.job_folder(job_.id) / part);
    keep_to_quota();
  } else if (!outcome_.contains("error")) {
    if (!is_stopped_soon()) throw ResourceError(cause_of_death(status));
    return end_after(status);
  }
  return End::over;
}

// Ctrl-C, systemd and a shutdown signal all the processes at once. The job is then interrupted, and has not failed.
bool Attempt::is_stopped_soon() const {
  for (int glance = 0; glance < 50 && !stopped_; ++glance) std::this_thread::sleep_for(kGlance);
  return stopped_;
}

void Attempt::take_message(std::string_view line) {
  const Json message = Json::parse(line, nullptr, false);
  const std::lock_guard lock(progress_mutex_);
  if (message.contains("progress")) {
    progress_ = message["progress"];
  } else if (message.contains("estimate")) {
    estimated_seconds_ = seconds() + message["estimate"].get<double>();
  } else if (message.contains("warning")) {
    if (outcome_["warnings"].size() < kMostWarnings) outcome_["warnings"].push_back(message["warning"]);
  } else if (message.is_object()) {
    outcome_.update(message);
  }
}

Json Attempt::progress() const {
  const std::lock_guard lock(progress_mutex_);
  Json progress = progress_;
  const double now = seconds();
  progress.update(
      {{"seconds", now}, {"seconds_left", now < estimated_seconds_ ? Json(estimated_seconds_ - now) : Json()}});
  return progress;
}

}  // namespace entrain
